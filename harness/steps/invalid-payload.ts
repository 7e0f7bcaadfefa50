import { isDeepStrictEqual } from 'node:util'
import { z } from 'zod'
import type { Envelope } from '../../base/engine-api.ts'
import { CannotJudgeError } from '../../base/errors.ts'
import type { RpcHeader } from '../history/rpc-objects.ts'
import { isAtLeast, startingFork } from '../network/forks.ts'
import { planNetwork } from '../network/plan-network.ts'
import { CORRUPTIONS, type CorruptField, corruptionOf, type Sample } from '../payloads/corruptions.ts'
import { buildSiblings, offerPayload, requireAnswer } from '../payloads/side-payloads.ts'
import { ignoreFailedCall, NodeUnreachableError } from '../runner/errors.ts'
import type { NetworkConfig } from '../scenario/scenario.ts'
import { defineStep, type StepContext } from './step.ts'

const FIELDS = Object.keys(CORRUPTIONS) as CorruptField[]
const TRANSACTIONS = 4

export const invalidPayloadStep = defineStep({
  name: 'invalidPayload',
  summary:
    'Hands nodes a payload with one field corrupted, and then the valid one that it was made from. Neither becomes the head.',
  examples: ['invalidPayload', 'invalidPayload: receiptsRoot', 'invalidPayload: { field: transactions, on: v1 }'],
  consensus: 'pos',
  schema({ nodes, network }) {
    const field = z.enum(FIELDS).superRefine((name, context) => {
      const { since } = corruptionOf(name)
      if (since && !startsOn(network, since))
        context.addIssue({ code: 'custom', message: `${name} needs ${since} or later` })
    })
    const names = FIELDS.map((name) => `\`${name}\``).join(', ')
    return z
      .union([
        field,
        z.strictObject({
          field: field.optional().describe(`One of ${names}. Default: \`stateRoot\`.`),
          on: nodes.optional().describe('The nodes that get it. Default: every running node.'),
        }),
      ])
      .optional()
  },
  demands: () => [{ ability: 'sideBuilding', any: 'node' }],
  async run(args = {}, context) {
    const { net } = context
    const { field = 'stateRoot', on } = typeof args === 'string' ? { field: args } : args
    const targets = on ? await net.resolve(on) : net.running()
    const order = { targets, count: 2, transactions: TRANSACTIONS }
    const [sample, other] = await buildSiblings(context, order, (siblings, builder) =>
      Promise.all(siblings.map((envelope) => sampleOf(context, builder, envelope))),
    )
    if (!sample || !other) throw new Error('two siblings were ordered')
    const envelope = corruptionOf(field).apply(sample, other)
    if (isDeepStrictEqual(envelope, sample.envelope))
      throw new CannotJudgeError('no transaction fits a block of this network, so there is none to corrupt')

    const statuses = await Promise.all(
      targets.map(async (node) => {
        const status = await offerPayload(context, node, { envelope, flaw: field })
        const hash = envelope.payload.blockHash
        // With wrong blob hashes, the block of that hash is a valid one.
        if (status === 'INVALID' && hash !== sample.header.hash) {
          const shown = await net.rpc(node, 'eth_getBlockByHash', [hash, false]).catch(ignoreFailedCall)
          if (shown) net.record({ type: 'invalid-block-shown', node, hash })
        }
        await offerPayload(context, node, sample)
        return status
      }),
    )
    requireAnswer(statuses)
  },
  fuzz: {
    role: 'fault',
    weight: 3,
    args({ fc, network, hasSoundNode }) {
      const fields = FIELDS.filter((name) => startsOn(network, corruptionOf(name).since ?? 'shanghai'))
      return hasSoundNode ? fc.constantFrom(...fields) : undefined
    },
  },
})

/** A payload lacks the roots of its lists, which its builder serves once it has taken it in. */
async function sampleOf(context: StepContext, builder: string, envelope: Envelope): Promise<Sample> {
  await offerPayload(context, builder, { envelope })
  const header = await context.net.rpc<RpcHeader | null>(builder, 'eth_getBlockByHash', [
    envelope.payload.blockHash,
    false,
  ])
  if (!header) throw new NodeUnreachableError('it does not serve the payload that it has built')
  return { envelope, header }
}

function startsOn(network: NetworkConfig, fork: Parameters<typeof isAtLeast>[1]): boolean {
  try {
    return isAtLeast(startingFork(planNetwork(network).genesis), fork)
  } catch {
    // The network section has its own message for that.
    return true
  }
}
