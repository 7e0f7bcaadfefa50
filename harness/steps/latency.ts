import { z } from 'zod'
import { duration } from '../scenario/values.ts'
import { chooseLinks, linkChoice, linkFaultFuzz, onLinks } from './link-choice.ts'
import { defineStep } from './step.ts'

export const latencyStep = defineStep({
  name: 'latency',
  summary: 'Delays messages, in place of an earlier delay on the same links. They still arrive in order.',
  examples: ['latency: 100ms', 'latency: { delay: 200ms, jitter: 50ms, on: v1 }'],
  schema: (parts) =>
    z.union([
      duration,
      z.strictObject({
        delay: duration.describe('Added to each message, one way.'),
        jitter: duration.optional().describe('Each delay is drawn from this much below to this much above.'),
        ...linkChoice(parts),
      }),
    ]),
  async run(args, { net }) {
    const {
      delay: delayMs,
      jitter: jitterMs = 0,
      ...choice
    } = typeof args === 'number' ? { delay: args, jitter: 0 } : args
    const chosen = await chooseLinks(net, choice)
    const latency = delayMs + jitterMs > 0 ? { delayMs, jitterMs } : undefined
    await net.links.add('latency', (from, to, fault) => (chosen(from, to) ? { ...fault, latency } : fault))
  },
  undo: ({ net }) => net.links.remove('latency'),
  fuzz: linkFaultFuzz((world) =>
    onLinks(
      world,
      world.fc.record({ delay: world.duration(0.05, 4), jitter: world.duration(0.05, 1) }, { requiredKeys: ['delay'] }),
    ),
  ),
})
