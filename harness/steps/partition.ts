import { z } from 'zod'
import type { Devnet } from '../runner/devnet.ts'
import { ITEMS_MAX } from './bounds.ts'
import { linkFaultFuzz } from './link-choice.ts'
import { defineStep } from './step.ts'

export const partitionStep = defineStep({
  name: 'partition',
  summary:
    'Splits the network into groups, in place of an earlier split; nodes left out form one more group, and a node in two groups reaches both. With `from` and `to` it cuts one direction only.',
  examples: ['partition: [[v0, v1, v2], [v3, f0]]', 'partition: { from: v0, to: [v1, v2] }'],
  schema: ({ nodes }) =>
    z.union([
      z.array(nodes).min(1).max(ITEMS_MAX),
      z.strictObject({
        from: nodes.describe('The nodes whose messages no longer arrive.'),
        to: nodes.describe('The nodes that no longer hear them.'),
      }),
    ]),
  async run(args, { net }) {
    if (Array.isArray(args)) return split(net, await Promise.all(args.map((group) => net.resolve(group))))
    const [senders, receivers] = [await net.resolve(args.from), await net.resolve(args.to)]
    await net.links.add('one-way', (from, to, fault) =>
      senders.includes(from) && receivers.includes(to) ? { ...fault, cut: true } : fault,
    )
  },
  async undo({ net }) {
    await net.links.remove('partition')
    await net.links.remove('one-way')
  },
  fuzz: linkFaultFuzz((world) => {
    const { fc } = world
    const names = world.names()
    // As likely of any size as of any other. The nodes left out form the other side.
    const side = fc
      .integer({ min: 1, max: Math.floor(names.length / 2) })
      .chain((size) => fc.subarray(names, { minLength: size, maxLength: size }))
    const split = side.map((group) => [group])
    const oneWay = side.map((from) => ({ from, to: names.filter((name) => !from.includes(name)) }))
    const bridged = fc
      .tuple(side, fc.constantFrom(...names))
      .map(([group, bridge]) => [
        [...new Set([...group, bridge])],
        names.filter((name) => name === bridge || !group.includes(name)),
      ])
    return fc.oneof({ arbitrary: split, weight: 4 }, oneWay, bridged)
  }, 5),
})

function split(net: Devnet, groups: string[][]): Promise<void> {
  const listed = new Set(groups.flat())
  const together = (a: string, b: string) =>
    (!listed.has(a) && !listed.has(b)) || groups.some((group) => group.includes(a) && group.includes(b))
  return net.links.add('partition', (from, to, fault) => (together(from, to) ? fault : { ...fault, cut: true }), {
    replaces: 'partition',
  })
}
