import { type BeaconBlockFacts, proposerOf, type RootedPoint } from '../../base/beacon.ts'
import { CannotJudgeError } from '../../base/errors.ts'
import type { Hex } from '../../base/hex.ts'
import { ABILITIES } from '../../nodes/adapters/client-spec.ts'
import { named } from '../checks/block-report.ts'
import type { Devnet } from '../runner/devnet.ts'
import { ask, awaitSlot, currentSlot } from './calls.ts'
import { carry } from './carry.ts'
import { ableNodes, ableValidators, reorgObstacle } from './obstacle.ts'
import type { Participants } from './participants.ts'
import { Setback } from './setback.ts'

export interface Attempt {
  net: Devnet
  participants: Participants
  released: AbortSignal
}

/** Makes a branch and has it win, by the validators' own blocks and votes, while their usual duties are held. */
export class BranchMaker {
  readonly #net: Devnet
  readonly #validators: Hex[]
  readonly #participants: Participants
  readonly #released: AbortSignal

  constructor({ net, participants, released }: Attempt, validators: Hex[]) {
    this.#net = net
    this.#participants = participants
    this.#validators = validators
    this.#released = released
  }

  /** From the first node that has it. */
  async describe(root: Hex): Promise<BeaconBlockFacts> {
    const failures = []
    for (const node of ableNodes(this.#net)) {
      const { result, failure } = await ask<BeaconBlockFacts>(this.#net, node, 'beacon_describeBlock', [root])
      if (result) return result
      failures.push(failure)
    }
    throw new Setback(failures[0] ?? 'no node is running')
  }

  /** In the next slot whose proposer can. It has the first of these transactions that fit, or with null the pool's. */
  async extend(parent: BeaconBlockFacts, transactions: Hex[] | null): Promise<BeaconBlockFacts> {
    const net = this.#net
    let failures = 0
    for (let slot = parent.slot + 1; ; slot++) {
      slot = Math.max(slot, await currentSlot(net))
      await awaitSlot(net, slot, this.#released)
      const address = proposerOf(parent.proposers, slot)
      const builders = this.#voters().filter((each) => !net.history.lacks(each, 'sideBuilding'))
      if (builders.length === 0)
        throw new CannotJudgeError(`a reorg needs a running validator that can ${ABILITIES.sideBuilding}`)
      const node = builders.find((each) => net.nodes.get(each).plan.key.address === address)
      if (!node) continue
      const params = [parent.root, slot, transactions]
      const { result, failure } = await ask<BeaconBlockFacts | null>(net, node, 'beacon_propose', params)
      if (result) {
        await this.spread(result, node)
        return result
      }
      if (failure && ++failures > parent.proposers.length) throw new Setback(failure)
    }
  }

  spread(tip: RootedPoint, from: string): Promise<void> {
    return this.#onEach((to) => carry(this.#net, tip, { from, to }))
  }

  /** Has the validators vote for the block. Resolves when every node prefers it, with their heads still held. */
  async elect(tip: RootedPoint): Promise<void> {
    const replies = await Promise.all(this.#voters().map((node) => ask(this.#net, node, 'beacon_attest', [tip.root])))
    const votes = replies.flatMap(({ result }) => result ?? [])
    await this.#demand('beacon_importAttestations', tip, votes)
  }

  /** Moves every head to a block that has been elected. */
  advance(tip: RootedPoint): Promise<void> {
    return this.#demand('beacon_advance', tip)
  }

  /** One more block on `parent`, as the head of every node. */
  async grow(parent: BeaconBlockFacts): Promise<BeaconBlockFacts> {
    const tip = await this.extend(parent, null)
    await this.elect(tip)
    await this.advance(tip)
    return tip
  }

  /** Throws unless they are enough. */
  #voters(): string[] {
    if (this.#released.aborted) throw new CannotJudgeError('the run ended during the reorg')
    const voters = ableValidators(this.#net, this.#validators)
    const obstacle = reorgObstacle({ validators: this.#validators.length, able: voters.length })
    if (!obstacle) return voters
    throw new CannotJudgeError(obstacle, { details: ['A validator can vote if it is running, and its disk works.'] })
  }

  #demand(method: string, tip: RootedPoint, ...more: unknown[]): Promise<void> {
    return this.#onEach(async (node) => {
      const { result, failure } = await ask<boolean>(this.#net, node, method, [tip.root, ...more])
      return result ? undefined : (failure ?? `${node} prefers another branch to that of ${named(tip)}`)
    })
  }

  /** `act` returns why it failed. That is let pass on a node that has come or gone since the attempt began. */
  async #onEach(act: (node: string) => Promise<string | undefined>): Promise<void> {
    const outcomes = await Promise.all(ableNodes(this.#net).map(async (node) => ({ node, failure: await act(node) })))
    const { undisturbed } = this.#participants
    const failed = outcomes.find(({ node, failure }) => failure && undisturbed.includes(node))
    if (failed) throw new Setback(failed.failure)
  }
}
