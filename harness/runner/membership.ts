import { InputError } from '../../base/errors.ts'
import type { Hex } from '../../base/hex.ts'
import { finalityBoundMs } from '../checks/pos-promise.ts'
import type { Traffic } from '../load/traffic.ts'
import { adminAccount } from '../network/keys.ts'
import { validatorContractCall } from '../network/validator-contract.ts'
import { qbftSettingsAt } from '../verify/qbft-schedule.ts'
import type { Devnet } from './devnet.ts'
import { ignoreUnreachable, RpcAnswerError } from './errors.ts'

const LOOK_AGAIN_MS = 5000
const CONTRACT_CALL_GAS = 2_000_000n
/** An epoch longer than this is not waited out for the sake of a validator contract. */
const EPOCH_AWAITED_MAX = 128

interface Change {
  node: string
  action: 'add' | 'remove'
}

export function describeChange({ node, action }: Change): string {
  return `${node} to ${action === 'add' ? 'join' : 'leave'}`
}

/**
 * Changes the validator set as an operator would: in the background, one change at a time, and casting a vote again
 * on a node that a restart has made forget it.
 */
export class Membership {
  readonly #net: Devnet
  readonly #traffic: Traffic
  readonly #queue: Change[] = []

  constructor(net: Devnet, traffic: Traffic) {
    this.#net = net
    this.#traffic = traffic
  }

  /** Oldest first. */
  get pending(): readonly Change[] {
    return this.#queue
  }

  /** How many blocks one change may take, unless that is too many to wait for. */
  blocksPerChangeMax(): number | undefined {
    const net = this.#net
    const { beacon } = net.plan
    // The request is put in a block, and acts in the epoch after that block is finalized.
    if (beacon) return Math.ceil(finalityBoundMs(net.history) / beacon.slotMs) + 2 * beacon.slotsPerEpoch
    const { contract, epochLength } = qbftSettingsAt(net.plan.genesis, net.height() + 1)
    if (contract && epochLength > EPOCH_AWAITED_MAX) return undefined
    // A majority of turns decides a vote, and an epoch's end can void them once; a contract acts at the next epoch.
    return 3 * net.nodes.names().length + (contract ? 2 * epochLength : 0) + 5
  }

  /** A node that is removed is stopped for good once it is out of the set. */
  request(change: Change): void {
    this.#net.record({ type: 'membership', ...change })
    if (this.#queue.push(change) > 1) return
    this.#net.background(async () => {
      for (let next = this.#queue[0]; next; next = this.#queue[0]) {
        await this.#carryOut(next).catch((error) => {
          this.#queue.length = 0
          throw error
        })
        const { node, action } = next
        if (action === 'remove') await this.#net.nodes.retire(node)
        else if (this.#net.plan.beacon) this.#net.background(() => this.#awaitSeat(node))
        this.#queue.shift()
      }
    })
  }

  async #carryOut({ node, action }: Change): Promise<void> {
    const net = this.#net
    const { address } = net.nodes.get(node).plan.key
    // A validator that is still syncing would count against the quorum without voting.
    const heightNeeded = action === 'add' ? this.#height() : 0
    const votedInLife = new Map<string, number>()
    let called = false

    for (; ; await net.nextChange(LOOK_AGAIN_MS)) {
      const validators = await this.#validators()
      if (!validators || net.heightOf(node) < heightNeeded) continue
      if (validators.includes(address) === (action === 'add')) break
      if (action === 'remove' && validators.length === 1)
        throw new InputError(`${node} cannot leave: it is the last validator`)

      const contract = !net.plan.beacon && qbftSettingsAt(net.plan.genesis, net.height() + 1).contract
      if (!contract) await this.#vote(votedInLife, [address, action === 'add'])
      else if (!called) {
        const data = validatorContractCall(action, address)
        await this.#traffic.send({ from: adminAccount(), to: contract, data, gas: CONTRACT_CALL_GAS })
        called = true
      } else await this.#traffic.resend()
    }
    for (const voter of votedInLife.keys())
      await this.#tell(voter, `${this.#namespace}_discardValidatorVote`, [address])
  }

  /** Only once it knows of its seat is it sure to propose, whoever else is in reach. */
  async #awaitSeat(node: string): Promise<void> {
    const net = this.#net
    const { address } = net.nodes.get(node).plan.key
    for (; net.nodes.get(node).status !== 'left' && !net.closing.aborted; await net.nextChange(LOOK_AGAIN_MS)) {
      const validators = await net.consensus.validators(node, 'latest').catch(ignoreUnreachable)
      if (validators?.includes(address)) return net.record({ type: 'membership', node, action: 'seated' })
    }
  }

  get #namespace(): string {
    return this.#net.plan.beacon ? 'beacon' : 'qbft'
  }

  /** The set for the next block, unless no running node is at the top of the chain to say. */
  async #validators(): Promise<Hex[] | undefined> {
    const net = this.#net
    const isAtTop = (node: string) =>
      (net.plan.beacon ? net.observer.finalizedHeightOf(node) : net.heightOf(node)) >= this.#height()
    const leader = net.running().find(isAtTop)
    if (!leader) return undefined
    return net.consensus.validators(leader, 'pending').catch(ignoreUnreachable)
  }

  /** Where branches compete, the highest block may be on one that has lost. */
  #height(): number {
    const { plan, nodes, observer } = this.#net
    return plan.beacon ? Math.max(...nodes.names().map((node) => observer.finalizedHeightOf(node))) : this.#net.height()
  }

  async #vote(votedInLife: Map<string, number>, params: [Hex, boolean]): Promise<void> {
    for (const voter of this.#net.running()) {
      const { plan, life } = this.#net.nodes.get(voter)
      if (plan.role !== 'validator' || votedInLife.get(voter) === life) continue
      if (await this.#tell(voter, `${this.#namespace}_proposeValidatorVote`, params)) votedInLife.set(voter, life)
    }
  }

  /** False if the node is down, or stands at a height where votes do not apply. */
  async #tell(node: string, method: string, params: unknown[]): Promise<boolean> {
    const told = this.#net.rpc(node, method, params).then(() => true)
    return (
      (await told.catch((error) => (error instanceof RpcAnswerError ? undefined : ignoreUnreachable(error)))) ?? false
    )
  }
}
