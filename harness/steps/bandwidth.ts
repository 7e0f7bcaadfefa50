import { z } from 'zod'
import { byteRate } from '../scenario/sizes.ts'
import { chooseLinks, linkChoice, linkFaultFuzz, onLinks } from './link-choice.ts'
import { defineStep } from './step.ts'

export const bandwidthStep = defineStep({
  name: 'bandwidth',
  summary: 'Limits how fast each direction of a link carries bytes, in place of an earlier limit on the same links.',
  examples: ['bandwidth: 100kB/s', 'bandwidth: { rate: 1Mbit/s, on: v1 }'],
  schema: (parts) =>
    z.union([
      byteRate,
      z.strictObject({ rate: byteRate.describe('In bytes or bits a second, with its unit.'), ...linkChoice(parts) }),
    ]),
  async run(args, { net }) {
    const { rate: bytesPerSecond, ...choice } = typeof args === 'number' ? { rate: args } : args
    const chosen = await chooseLinks(net, choice)
    await net.links.add('bandwidth', (from, to, fault) => (chosen(from, to) ? { ...fault, bytesPerSecond } : fault))
  },
  undo: ({ net }) => net.links.remove('bandwidth'),
  fuzz: linkFaultFuzz(
    (world) =>
      onLinks(
        world,
        world.number(2, 64).map((rate) => ({ rate: `${rate}kB/s` })),
      ),
    1,
  ),
})
