import { stringify } from 'yaml'
import type { z } from 'zod'
import { describeValue, sameName, unknownName } from '../../base/wording.ts'
import { isPlainMap, type Path } from '../../base/yaml/document.ts'
import type { StepDefinition } from '../steps/step.ts'
import { variable } from '../steps/variables.ts'
import { clientRefusal } from './client-demands.ts'
import type { NodeNames } from './node-names.ts'
import type { Reader } from './reader.ts'
import type { Step } from './scenario.ts'

const STEPS_MAX = 10_000
const NESTING_MAX = 8
const ACCOUNT_VARIABLES = ['admin', ...Array.from({ length: 10 }, (_, index) => `account${index}`)]

interface Surroundings {
  definitions: readonly StepDefinition[]
  nodes: NodeNames
  /** The names of those that are set before the first step. */
  variables?: Iterable<string>
  /** Where the steps stand in the document. */
  root?: Path
}

/** Reads the steps in the order of the file, adding to `nodes` those that they introduce. */
export function readSteps(
  reader: Reader,
  input: unknown,
  { definitions, nodes, variables = [], root = ['steps'] }: Surroundings,
): Step[] {
  const stepNames = definitions.map(({ name }) => name)
  const schemas = new Map<StepDefinition, z.ZodType>()
  const saved = new Set(variables)
  let stepCount = 0

  /** A single step can stand for a list of one. */
  function readList(items: unknown, path: Path, depth: number): Step[] {
    if (depth > NESTING_MAX) {
      reader.complain(path, { message: `steps are nested deeper than the limit of ${NESTING_MAX} levels` })
      return []
    }
    const steps = Array.isArray(items)
      ? items.map((item, index) => readStep(item, [...path, index], depth))
      : [readStep(items, path, depth)]
    return steps.filter((step) => step !== undefined)
  }

  function readStep(item: unknown, path: Path, depth: number): Step | undefined {
    if (++stepCount === STEPS_MAX + 1)
      reader.complain(path, { message: `this step is one more than the limit of ${STEPS_MAX}` })
    const entry = stepCount <= STEPS_MAX ? splitStep(reader, item, path) : undefined
    if (!entry) return undefined
    const [written, rawArgs] = entry
    const argsPath = [...path, written]
    const definition = definitions.find(({ name }) => name === sameName(written, stepNames))
    if (!definition) {
      reader.complain(argsPath, unknownStep(written, stepNames), 'key')
      return undefined
    }

    const { consensus = nodes.parts.network.consensus } = definition
    if (consensus !== nodes.parts.network.consensus)
      reader.complain(argsPath, { message: `"${definition.name}" needs a network with consensus: ${consensus}` }, 'key')

    const schema = schemas.get(definition) ?? definition.schema(nodes.parts)
    schemas.set(definition, schema)
    nodes.offered.length = 0
    const parsed = reader.check(
      schema,
      rawArgs ?? undefined,
      argsPath,
      definition.examples[0] && `for example: ${definition.examples[0]}`,
    )
    const lists = parsed ? (definition.children?.(parsed.data) ?? []) : []
    if (parsed)
      checkVariables(
        rawArgs,
        argsPath,
        lists.map((list) => [...argsPath, ...list.path].join()),
      )
    nodes.names.push(...new Set(parsed ? definition.introduces?.(parsed.data) : nodes.offered))
    if (isPlainMap(rawArgs) && typeof rawArgs.as === 'string') save(rawArgs.as, [...argsPath, 'as'])
    if (!parsed) return undefined
    const refusal = clientRefusal(definition, parsed.data, nodes)
    if (refusal) reader.complain(argsPath, { message: refusal }, 'key')
    const joiner = definition.joins?.(parsed.data)
    if (joiner) nodes.members.set(joiner.name, { ...joiner, client: joiner.client ?? nodes.parts.network.client })

    const children = lists.map((list) => readList(list.steps, [...argsPath, ...list.path], depth + 1))
    const text = rawArgs === null ? definition.name : `${definition.name}: ${oneLine(rawArgs)}`
    return { name: definition.name, args: parsed.data, children, text, line: reader.lineOf(path) }
  }

  /** `skipped` are the paths of inner steps, whose variables are checked when their turn comes. */
  function checkVariables(value: unknown, path: Path, skipped: string[]): void {
    if (skipped.includes(path.join())) return
    if (typeof value === 'object' && value !== null)
      for (const [key, inner] of Object.entries(value)) checkVariables(inner, [...path, key], skipped)
    if (typeof value !== 'string' || !value.startsWith('$') || !variable.safeParse(value).success) return
    const known = [...new Set([...saved, ...nodes.names, ...ACCOUNT_VARIABLES])].map((name) => `$${name}`)
    if (!known.includes(value)) reader.complain(path, unknownName('variable', value, known))
  }

  function save(name: string, path: Path): void {
    if (!nodes.names.includes(name) && !ACCOUNT_VARIABLES.includes(name)) saved.add(name)
    else reader.complain(path, { message: `$${name} is always set: choose another name` })
  }

  return readList(input, root, 1)
}

/** The name of a step, and its arguments or null. */
function splitStep(reader: Reader, item: unknown, path: Path): [string, unknown] | undefined {
  if (typeof item === 'string') return [item, null]
  const [first, second] = isPlainMap(item) ? Object.entries(item) : []
  if (!first)
    reader.complain(path, { message: `expected a step, such as "heal" or "wait: 2s", found ${describeValue(item)}` })
  if (!first || !second) return first
  const message = `a step has one key, and ${describeValue(second[0])} is a second`
  const hint = `indent it further if it belongs to ${first[0]}, or start it with "- " if it is the next step`
  reader.complain([...path, second[0]], { message, hint }, 'key')
  return undefined
}

function unknownStep(written: string, stepNames: string[]) {
  const [, name = '', args] = /^(\w+)[\s:]+(.+)$/.exec(written) ?? []
  if (!stepNames.includes(name)) return unknownName('step', written, stepNames)
  const hint = /[^\S \t]/.test(written)
    ? 'it has a no-break space or the like, where YAML needs a plain one'
    : undefined
  return { message: `a colon and a space follow the name of a step: did you mean "${name}: ${args}"?`, hint }
}

function oneLine(value: unknown): string {
  const options = { collectionStyle: 'flow', lineWidth: 0, blockQuote: false, doubleQuotedAsJSON: true } as const
  const text = stringify(value, options).trimEnd()
  // Only text with a line break in it spreads over lines, and JSON is YAML too.
  return text.includes('\n') ? JSON.stringify(value) : text
}
