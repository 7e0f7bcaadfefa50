import type { Arbitrary } from 'fast-check'
import type { World } from '../fuzz/world.ts'
import type { Devnet } from '../runner/devnet.ts'
import type { SchemaParts, StepFuzz } from './step.ts'

/** The keys by which a step picks links. With none of them it picks every link. */
export function linkChoice({ nodes }: SchemaParts) {
  return {
    from: nodes.optional().describe('Only what these nodes send.'),
    to: nodes.optional().describe('Only what these nodes receive.'),
    on: nodes.optional().describe('Only the links of these nodes, in both directions.'),
  }
}

export async function chooseLinks(
  net: Devnet,
  choice: { from?: string[]; to?: string[]; on?: string[] },
): Promise<(from: string, to: string) => boolean> {
  const [senders, receivers, ends] = await Promise.all(
    [choice.from, choice.to, choice.on].map((references) => references && net.resolve(references)),
  )
  const allows = (names: string[] | undefined, node: string) => !names || names.includes(node)
  return (from, to) => allows(senders, from) && allows(receivers, to) && (allows(ends, from) || allows(ends, to))
}

/** A fault that lasts until `heal`, where there are links. */
export function linkFaultFuzz(args: StepFuzz['args'], weight?: number): StepFuzz {
  return {
    role: 'fault',
    weight,
    args: (world) => (world.names().length > 1 ? args(world) : undefined),
    after: (_args, world) => void world.marks.add('link fault'),
  }
}

/** Adds a choice of links to a step's other arguments. */
export function onLinks(world: World, args: Arbitrary<object>): Arbitrary<object> {
  const { fc } = world
  const nodes = world.some(world.names()) ?? fc.constant('all')
  const choice = fc.oneof(
    fc.constant({}),
    fc.record({ on: nodes }),
    fc.record({ from: nodes }),
    fc.record({ to: nodes }),
  )
  return fc.tuple(args, choice).map(([own, links]) => ({ ...own, ...links }))
}
