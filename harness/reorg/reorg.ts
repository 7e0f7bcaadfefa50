import type { BeaconBlockFacts } from '../../base/beacon.ts'
import { CannotJudgeError } from '../../base/errors.ts'
import type { Hex } from '../../base/hex.ts'
import type { Devnet } from '../runner/devnet.ts'
import type { StepContext } from '../steps/step.ts'
import type { BranchMaker } from './branch.ts'
import { beaconOf } from './calls.ts'
import { whileHeld } from './hold.ts'
import { level } from './level.ts'
import { Participants } from './participants.ts'
import { Setback } from './setback.ts'

const ATTEMPTS_MAX = 8

export const FATES = ['kept', 'dropped', 'replaced'] as const

interface ReorgOrder {
  depth: number
  winnerLength: number
  transactions: (typeof FATES)[number]
}

const turnsByNet = new WeakMap<Devnet, Promise<unknown>>()

/** Makes every node that can take blocks abandon its top `depth` blocks in one move. Reorgs take turns. */
export function reorganize(context: StepContext, order: ReorgOrder): Promise<void> {
  const { net } = context
  const done = (turnsByNet.get(net) ?? Promise.resolve()).then(() =>
    whileHeld(net, {}, (released) => keepAttempting(context, order, released)),
  )
  turnsByNet.set(
    net,
    done.catch(() => undefined),
  )
  return done
}

async function keepAttempting(context: StepContext, order: ReorgOrder, released: AbortSignal): Promise<void> {
  const { net } = context
  const setbacks: string[] = []
  while (setbacks.length < ATTEMPTS_MAX) {
    try {
      return await attempt(context, order, released)
    } catch (error) {
      if (!(error instanceof Setback)) throw error
      setbacks.push(error.message)
      await net.sleep(beaconOf(net).slotMs, released)
    }
  }
  throw new CannotJudgeError(`${ATTEMPTS_MAX} attempts at the reorg failed`, { details: [...new Set(setbacks)] })
}

async function attempt(context: StepContext, order: ReorgOrder, released: AbortSignal): Promise<void> {
  const { net } = context
  const { depth } = order
  const participants = new Participants(net)
  let { maker, head, justifiedNumber } = await level({ net, participants, released })
  while (head.number - depth < justifiedNumber) head = await maker.grow(head)
  await participants.awaitHead(head)

  const abandoned: BeaconBlockFacts[] = []
  let fork = head
  for (; abandoned.length < depth; fork = await maker.describe(fork.parentRoot)) abandoned.unshift(fork)
  const offers = abandoned.map((block) => transactionsFor(context, block, order.transactions))
  const tip = await buildWinner(maker, fork, offers, order.winnerLength)
  await maker.elect(tip)

  await participants.confirmHead(head)
  const countBefore = net.history.all('reorg').length
  await maker.advance(tip)
  await participants.awaitHead(tip)
  participants.expectOneReorg({ depth, countBefore })
}

/** What stands in the winner for the transactions of an abandoned block. */
function transactionsFor({ net, traffic }: StepContext, block: BeaconBlockFacts, fate: ReorgOrder['transactions']) {
  if (fate !== 'replaced') return fate === 'kept' ? block.transactions : []
  const served = net.history.block(block.hash)?.block.transactions ?? []
  return block.transactions.map((raw, index) => (served[index] && traffic.replacementFor(served[index])) ?? raw)
}

/** Each block is offered the transactions of its height and those left over. The last is offered all that remain. */
async function buildWinner(maker: BranchMaker, fork: BeaconBlockFacts, offers: Hex[][], length: number) {
  let tip = fork
  let waiting: Hex[] = []
  for (let index = 0; index < length; index++) {
    waiting = [...waiting, ...offers.slice(index, index === length - 1 ? undefined : index + 1).flat()]
    tip = await maker.extend(tip, waiting)
    waiting = waiting.slice(tip.transactions.length)
  }
  return tip
}
