import type { Arbitrary } from 'fast-check'
import { z } from 'zod'
import { InputError } from '../../base/errors.ts'
import type { Conduct } from '../../nodes/byzantine/conduct.ts'
import type { World } from '../fuzz/world.ts'
import type { Devnet } from '../runner/devnet.ts'
import { type Demand, defineStep, type SchemaParts, type StepContext, type StepFuzz } from './step.ts'

export async function resolveValidators(net: Devnet, references: string | string[]): Promise<string[]> {
  const names = await net.resolve(references)
  const follower = names.find((name) => net.nodes.get(name).plan.role !== 'validator')
  if (follower) throw new InputError(`${follower} is a follower, and has no key to misuse`)
  return names
}

export async function corrupt({ net, conducts }: StepContext, references: string[], conduct: Conduct): Promise<void> {
  for (const node of await resolveValidators(net, references)) await conducts.add(node, conduct)
}

/** Draws a validator that can turn Byzantine without there being more than f. */
export function byzantineFuzz(
  argsOf: (on: Arbitrary<string>, world: World) => Arbitrary<unknown> = (on) => on,
): StepFuzz {
  return {
    role: 'fault',
    weight: 1,
    args(world) {
      const on = world.one(world.validators().filter((name) => world.bears(name, 'byzantine')))
      return on && argsOf(on, world)
    },
    after(args: string | { on: string }, world) {
      world.faulty.add(typeof args === 'string' ? args : args.on)
    },
  }
}

/** What every step has that gives validators a conduct. */
export const MISCONDUCT = {
  consensus: 'qbft',
  demands: (args: string[] | { on: string[] }): Demand[] => [
    { ability: 'misdeeds', on: Array.isArray(args) ? args : args.on },
  ],
  undo: ({ conducts }: StepContext) => conducts.end(),
} as const

/** The validators alone, or as `on` beside these keys. */
export function validatorsWith<Shape extends z.ZodRawShape>({ nodes }: SchemaParts, shape: Shape) {
  return z.union([nodes, z.strictObject({ on: nodes.describe('The validators.'), ...shape })])
}

/** A step that takes only the validators that are to misbehave. */
export function defineByzantineStep({
  conduct,
  ...description
}: {
  name: string
  summary: string
  examples: string[]
  conduct: Conduct
}) {
  return defineStep({
    ...description,
    ...MISCONDUCT,
    schema: ({ nodes }) => nodes,
    run: (references, context) => corrupt(context, references, conduct),
    fuzz: byzantineFuzz(),
  })
}
