import type { Envelope, PayloadAttributes, PayloadStatus } from '../../base/engine-api.ts'
import { createEngineClient, type EngineClient } from '../../base/engine-client.ts'
import { CannotJudgeError, messageOf } from '../../base/errors.ts'
import { toQuantity, toWord } from '../../base/hex.ts'
import type { RpcHeader } from '../history/rpc-objects.ts'
import { keyOf } from '../network/keys.ts'
import type { Devnet } from '../runner/devnet.ts'
import { NodeUnreachableError, RpcAnswerError } from '../runner/errors.ts'
import type { StepContext } from '../steps/step.ts'

function engineOf(net: Devnet, node: string): EngineClient {
  return createEngineClient(net.plan.genesis, (method, params) => net.rpc(node, method, params))
}

/** A node that is down, or whose disk fails, has no verdict to give. */
export function ignoreRefusal(error: unknown): undefined {
  if (error instanceof RpcAnswerError || error instanceof NodeUnreachableError) return undefined
  throw error
}

/**
 * Has a node build valid children of its head, each with other transactions and withdrawals, that no beacon node knows
 * of. The running nodes are tried until one gets through `finish`.
 */
export async function buildSiblings<Result>(
  context: StepContext,
  { targets, count, transactions }: { targets: string[]; count: number; transactions: number },
  finish: (siblings: Envelope[], builder: string) => Promise<Result>,
): Promise<Result> {
  const { net, traffic, random } = context
  // A node has nothing to execute of what it has built itself, so those that are to get them come last.
  const builders = net.running().toSorted((a, b) => Number(targets.includes(a)) - Number(targets.includes(b)))
  const details: string[] = []
  for (const builder of builders) {
    try {
      const parent = await net.rpc<RpcHeader>(builder, 'eth_getBlockByNumber', ['latest', false])
      const siblings = []
      for (let variant = 0; variant < count; variant++) {
        const drafts = await traffic.draftUnsent({ node: builder, parent, count: transactions, variant })
        const attributes = attributesAfter(parent, variant, random.integer(0, 0xffffffff))
        siblings.push(await engineOf(net, builder).buildBlock(parent.hash, attributes, drafts))
      }
      return await finish(siblings, builder)
    } catch (error) {
      ignoreRefusal(error)
      details.push(`${builder}: ${messageOf(error)}`)
    }
  }
  throw new CannotJudgeError(`no ${builders.length > 0 ? '' : 'running '}node could build a payload`, { details })
}

function attributesAfter(parent: RpcHeader, variant: number, salt: number): PayloadAttributes {
  const { address } = keyOf('side payloads')
  return {
    timestamp: toQuantity(BigInt(parent.timestamp) + 1n),
    prevRandao: toWord(salt),
    suggestedFeeRecipient: address,
    withdrawals: [{ index: '0x0', validatorIndex: '0x0', address, amount: toQuantity(variant + 1) }],
    parentBeaconBlockRoot: toWord(salt),
    slotNumber: toQuantity(BigInt(parent.slotNumber ?? 0) + 1n),
  }
}

/** Hands a node a payload, and records what it says. `flaw` is the field that was corrupted, if one was. */
export async function offerPayload(
  net: Devnet,
  node: string,
  { envelope, flaw }: { envelope: Envelope; flaw?: string },
): Promise<PayloadStatus | undefined> {
  const { blockHash: hash, parentHash, blockNumber } = envelope.payload
  const answer = await engineOf(net, node).newPayload(envelope).catch(ignoreRefusal)
  if (answer) net.record({ type: 'payload', node, number: Number(blockNumber), hash, parentHash, flaw, answer })
  if (answer?.status === 'VALID' && !flaw) await net.observer.recordSideBlock(node, hash)
  return answer
}
