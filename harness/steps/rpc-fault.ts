import { z } from 'zod'
import type { RpcFault } from '../../nodes/lab/rpc-fault.ts'
import { duration, probability } from '../scenario/values.ts'
import { defineStep } from './step.ts'

export const rpcFaultStep = defineStep({
  name: 'rpcFault',
  summary:
    "Makes nodes' RPC slow, failing or stale, in place of an earlier fault, while they go on with the chain. It meets the gateway, reads and any program at their URLs; chainquake's own watching and its transactions go past it. It outlasts a restart.",
  examples: [
    'rpcFault: { on: f0, kind: slow, delay: 300ms }',
    'rpcFault: { on: f0, kind: failing, probability: 50% }',
    'rpcFault: { on: f0, kind: stale }',
    'rpcFault: { on: f0, kind: none }',
  ],
  schema: ({ nodes }) =>
    z
      .strictObject({
        on: nodes.describe('The nodes.'),
        kind: z
          .enum(['slow', 'failing', 'stale', 'none'])
          .describe(
            '`slow`: each call waits `delay`. `failing`: calls give an internal error. `stale`: it answers as if the chain had ended at its head of now. `none` ends the fault.',
          ),
        delay: duration.optional().describe('For `slow`. Default: 1s.'),
        probability: probability.optional().describe('For `failing`: the chance for each call. Default: 100%.'),
      })
      .refine(({ kind, delay }) => delay === undefined || kind === 'slow', {
        path: ['delay'],
        error: 'delay goes with kind: slow',
      })
      .refine(({ kind, probability }) => probability === undefined || kind === 'failing', {
        path: ['probability'],
        error: 'probability goes with kind: failing',
      }),
  demands: ({ on }) => [{ ability: 'operations', on }],
  async run({ on, kind, delay = 1000, probability = 1 }, { net, conducts }) {
    const faults: Record<typeof kind, RpcFault | null> = {
      slow: { kind: 'slow', delayMs: delay },
      failing: { kind: 'failing', probability },
      stale: { kind: 'stale' },
      none: null,
    }
    for (const name of await net.resolve(on)) await conducts.setRpcFault(name, faults[kind])
  },
  async undo({ net, conducts }) {
    for (const name of net.nodes.names()) await conducts.setRpcFault(name, null)
  },
})
