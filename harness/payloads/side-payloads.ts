import type { Envelope, PayloadAttributes, PayloadStatus } from '../../base/engine-api.ts'
import { createEngineClient, type EngineClient } from '../../base/engine-client.ts'
import { CannotJudgeError, messageOf } from '../../base/errors.ts'
import { toQuantity, toWord } from '../../base/hex.ts'
import { faultInAnswer } from '../checks/payload-status.ts'
import type { RpcHeader } from '../history/rpc-objects.ts'
import { keyOf } from '../network/keys.ts'
import type { Devnet } from '../runner/devnet.ts'
import { ExpectationError, ignoreFailedCall, ignoreUnreachable, RpcAnswerError } from '../runner/errors.ts'
import type { StepContext } from '../steps/step.ts'

export function engineOf(net: Devnet, node: string): EngineClient {
  return createEngineClient(net.plan.genesis, (method, params) => net.rpc(node, method, params))
}

/**
 * Has a node build valid children of a target's head, each with other transactions and withdrawals, that no beacon
 * node knows of. The running nodes are tried until one gets through `finish`.
 */
export async function buildSiblings<Result>(
  context: StepContext,
  { targets, count, transactions }: { targets: string[]; count: number; transactions: number },
  finish: (siblings: Envelope[], builder: string) => Promise<Result>,
): Promise<Result> {
  const { net, traffic, random } = context
  // A node has nothing to execute of what it has built itself, so those that are to get them come last.
  const rank = (node: string) => (net.nodes.get(node).diskFault ? 2 : 0) + (targets.includes(node) ? 1 : 0)
  const builders = net.running().toSorted((a, b) => rank(a) - rank(b))
  const reachable = builders.filter((node) => targets.includes(node))
  if (reachable.length === 0)
    throw new CannotJudgeError(
      `no payload can be handed over: ${targets.length > 0 ? `none of ${targets.join(', ')}` : 'no node'} is running`,
    )
  const details: string[] = []
  for (const builder of builders.filter((node) => !net.history.lacks(node, 'sideBuilding'))) {
    try {
      const parent = await net.rpc<RpcHeader>(reachable[0] ?? builder, 'eth_getBlockByNumber', ['latest', false])
      const siblings = []
      for (let variant = 0; variant < count; variant++) {
        const drafts = await traffic.draftUnsent({ node: builder, parent, count: transactions, variant })
        const attributes = attributesAfter(parent, variant, random.integer(0, 0xffffffff))
        siblings.push(await engineOf(net, builder).buildBlock(parent.hash, attributes, drafts))
      }
      return await finish(siblings, builder)
    } catch (error) {
      ignoreFailedCall(error)
      details.push(`${builder}: ${messageOf(error)}`)
    }
  }
  throw new CannotJudgeError('no node could build a payload', { details })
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

/**
 * Hands a node a payload, and records what it says. `flaw` is the field that was corrupted, if one was. Where no check
 * will judge that, a wrong answer fails the step.
 */
export async function offerPayload(
  { net, isJudged }: StepContext,
  node: string,
  { envelope, flaw }: { envelope: Envelope; flaw?: string },
): Promise<PayloadStatus['status'] | 'error' | undefined> {
  const { blockHash: hash, parentHash, blockNumber } = envelope.payload
  const hadDiskFault = net.nodes.get(node).diskFault !== null
  const answer = await engineOf(net, node)
    .newPayload(envelope)
    .catch((error) => (error instanceof RpcAnswerError ? error : ignoreUnreachable(error)))
  if (!answer) return undefined
  if (answer instanceof RpcAnswerError) {
    const { diskFault, status } = net.nodes.get(node)
    if (hadDiskFault || diskFault || status !== 'up') return 'error'
    net.record({ type: 'payload-error', node, hash, reason: answer.message })
    if (!isJudged) throw new ExpectationError(`${node} answered a payload with an error: ${answer.message}`)
    return 'error'
  }
  const fact = { type: 'payload', node, number: Number(blockNumber), hash, parentHash, flaw, answer } as const
  net.record(fact)
  const fault = !isJudged && faultInAnswer(fact)
  if (fault) throw new ExpectationError(`${node} ${fault}`)
  if (answer.status === 'VALID' && !flaw) await net.observer.recordSideBlock(node, hash)
  return answer.status
}

/** A step whose payloads every node has put off, or never got, has tried nothing. */
export function requireAnswer(statuses: readonly Awaited<ReturnType<typeof offerPayload>>[]): void {
  if (statuses.some((status) => status === 'VALID' || status === 'INVALID' || status === 'error')) return
  throw new CannotJudgeError('no node executed the payload: each had gone down, or lacked its parent')
}
