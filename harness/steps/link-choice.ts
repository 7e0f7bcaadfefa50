import type { Devnet } from '../runner/devnet.ts'
import type { SchemaParts } from './step.ts'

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
