import { z } from 'zod'
import { InputError } from '../../base/errors.ts'
import type { Catalogue } from '../steps/step.ts'
import { customCheck } from './custom-check.ts'
import { customLoad } from './custom-load.ts'
import { customStep } from './custom-step.ts'
import type { Extensions } from './types.ts'

const name = z.string().regex(/^[A-Za-z][\w-]{0,59}$/, 'expected a name of letters, digits, - and _')
const work = z.custom((value) => typeof value === 'function', 'expected a function')
const extensions = z.strictObject({
  steps: z.array(z.strictObject({ name, parse: work.optional(), run: work, undo: work.optional() })).optional(),
  checks: z
    .array(z.strictObject({ name, summary: z.string().optional(), unit: z.string().optional(), judge: work }))
    .optional(),
  loads: z
    .array(z.strictObject({ name, gas: z.union([z.int().min(21_000), z.bigint().min(21_000n)]), draft: work }))
    .optional(),
})

/** `source` names where they come from. Throws `InputError`. */
export function extended(catalogue: Catalogue, added: unknown, source: string): Catalogue {
  if (added === undefined) throw new InputError(`${source} must be { steps, checks, loads }, and there is none`)
  const { error } = extensions.safeParse(added)
  if (error)
    throw new InputError(`${source} must be { steps, checks, loads }`, { details: z.prettifyError(error).split('\n') })
  const { steps = [], checks = [], loads = [] } = added as Extensions
  const joined = <Item extends { name: string }>(kind: string, known: readonly Item[], more: Item[]) => {
    const all = [...known, ...more]
    const twin = all.find(
      (item, index) => all.findIndex((other) => other.name.toLowerCase() === item.name.toLowerCase()) < index,
    )
    if (twin) throw new InputError(`${source} adds the ${kind} "${twin.name}", and there already is one`)
    return all
  }
  return {
    steps: joined('step', catalogue.steps, steps.map(customStep)),
    checks: joined('check', catalogue.checks, checks.map(customCheck)),
    loads: joined('load', catalogue.loads, loads.map(customLoad)),
  }
}
