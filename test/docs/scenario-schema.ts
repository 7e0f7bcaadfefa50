import { z } from 'zod'
import { CHECKS } from '../../harness/checks/index.ts'
import { optionsOf, SWITCHES } from '../../harness/scenario/checks-section.ts'
import { Files } from '../../harness/scenario/files.ts'
import { topLevel } from '../../harness/scenario/load.ts'
import { networkSchema } from '../../harness/scenario/network-section.ts'
import { trackNodeNames } from '../../harness/scenario/node-names.ts'
import { STEPS } from '../../harness/steps/index.ts'
import { PAGES } from './pages.ts'

function override({ zodSchema, jsonSchema }) {
  const { options } = zodSchema
  // JSON has no bigint, which would come out as anything at all.
  if (options && jsonSchema.anyOf) jsonSchema.anyOf = jsonSchema.anyOf.filter((_, at) => options[at]?.type !== 'bigint')
  // Nor has it undefined, which is what a step without arguments takes.
  if (zodSchema.type === 'undefined') jsonSchema.not = {}
  // What a number is piped into holds its bounds.
  if (zodSchema.out?.type === 'number') {
    const { minimum, maximum } = z.toJSONSchema(zodSchema.out)
    Object.assign(jsonSchema, { minimum, maximum })
  }
  // No editor knows zod's own formats, and each comes with a pattern.
  delete jsonSchema.format
  // A client can be written as its bare name.
  if (zodSchema.in?.type === 'transform' && jsonSchema.properties?.name) jsonSchema.type = ['object', 'string']
}

function jsonOf(schema) {
  const { $schema: _, ...json } = z.toJSONSchema(schema, {
    target: 'draft-7',
    io: 'input',
    unrepresentable: 'any',
    override,
  })
  return json
}

const byName = (definitions, schemaOf) =>
  Object.fromEntries(definitions.map((each) => [each.name, { ...schemaOf(each), description: each.summary }]))

/** With what the tables under that heading of the manual say of each key. */
function described(properties, heading) {
  const { markdown } = PAGES.find(({ path }) => path === 'docs/scenarios.md')
  const section = markdown.split(/^## /m).find((each) => each.startsWith(heading))
  const plain = (text) => text.replace(/\[([^\]]*)\]\([^)]*\)/g, '$1').trim()
  const rows = Array.from(section.matchAll(/^\|(.*)\|(.*)\|(.*)\|$/gm), (row) => row.slice(1).map(plain))
  const entries = Object.entries(properties).map(([key, schema]) => {
    const [, usual, holds] = rows.find(([keys]) => keys.includes(`\`${key}\``))
    return [key, { ...schema, description: usual && usual !== 'required' ? `${holds} (default: ${usual})` : holds }]
  })
  return Object.fromEntries(entries)
}

/** For editors. Only `validate` knows which nodes and variables exist at a step, and what a module adds. */
export function scenarioSchema() {
  const { parts } = trackNodeNames({ consensus: 'qbft', validators: 4, followers: 1 })
  const top = jsonOf(topLevel)
  const bare = STEPS.filter(({ schema }) => schema(parts).safeParse(undefined).success)
  const namesOf = (definitions) => ({ enum: definitions.map(({ name }) => name) })
  const step = {
    type: 'object',
    minProperties: 1,
    maxProperties: 1,
    properties: byName(STEPS, (each) => {
      const json = jsonOf(each.schema(parts))
      // Nothing after the colon is as good as the bare name.
      return bare.includes(each) ? { anyOf: [{ type: 'null' }, json] } : json
    }),
  }
  // A module can add kinds of load.
  const { kind } = step.properties.load.anyOf[1].properties
  const ownLoad = { properties: { load: { properties: { kind: { enum: kind.enum } } } } }
  kind.anyOf = [{ enum: kind.enum }, { type: 'string' }]
  delete kind.enum
  const network = jsonOf(networkSchema(new Files()))
  const checks = byName(CHECKS, (check) => ({ anyOf: [{ enum: [...SWITCHES.keys()] }, jsonOf(optionsOf(check))] }))
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'A chainquake scenario',
    ...top,
    patternProperties: { '^x-': {}, '^\\$schema$': { type: 'string' } },
    properties: described(
      {
        ...top.properties,
        network: { ...network, type: ['object', 'null'], properties: described(network.properties, '`network`') },
        steps: { type: 'array', items: { anyOf: [{ type: 'string' }, step] } },
        checks: { type: ['object', 'null'], properties: checks },
      },
      'Top level',
    ),
    if: { required: ['modules'] },
    else: {
      properties: {
        steps: { items: { anyOf: [namesOf(bare), { type: 'object', propertyNames: namesOf(STEPS), ...ownLoad }] } },
        checks: { propertyNames: namesOf(CHECKS) },
      },
    },
  }
}
