import type { Hex } from '../../base/hex.ts'
import { outstandingTransactions } from '../checks/outstanding-transactions.ts'
import { aftermathEndsMs } from '../checks/promise.ts'
import { silentValidators } from '../checks/silent-validators.ts'
import type { Step } from '../scenario/scenario.ts'
import type { StepContext, StepDefinition } from '../steps/step.ts'
import { converge } from './convergence.ts'
import type { Devnet } from './devnet.ts'
import { ExpectationError } from './errors.ts'
import { finalizeBlocks } from './finality.ts'
import { describeChange } from './membership.ts'
import { gainBlocks, patienceMs, whileClosingIn } from './progress.ts'
import { StepRunner } from './step-runner.ts'

const ACCOUNTS_READ_MAX = 500

/**
 * Ends a run: undoes every fault, and gives the network its bound to make and finalize a new block on every node, and to
 * include what it has accepted. Returns why it did not converge, for the case that no check has anything to say on that.
 */
export async function settle(context: StepContext, used: Set<StepDefinition>): Promise<ExpectationError | undefined> {
  const { net, traffic } = context
  const runner = new StepRunner(context, used)
  const runSteps = (steps: Step[]) => runner.run(steps)
  // A user's step is undone by chainquake's own, whose faults must then be undone in their turn.
  for (const step of [...used]) if (step.isCustom) await step.undo?.({ ...context, runSteps })
  for (const step of used) if (!step.isCustom) await step.undo?.({ ...context, runSteps })
  await net.sleep(Math.max(0, aftermathEndsMs(net.history) - net.nowMs()))
  await traffic.stop()
  const boundMs = net.progressBoundMs()
  net.record({ type: 'settle', phase: 'began', boundMs })

  try {
    // Converging first makes sure that the block gained next is a new one, and not one that a node had missed.
    await converge(net, {})
    net.record({ type: 'settle', phase: 'rejoined', boundMs })
    await gainBlocks(net, 1, {})
    if (net.plan.beacon) await finalizeBlocks(net, 1, {})
    else await awaitVoters(net, boundMs)
    await traffic.resend()
    await awaitMembership(context)
    await drainTransactions(net)
    net.record({ type: 'settle', phase: 'drained', boundMs })
    await converge(net, {})
    await readAccounts(net)
    net.record({ type: 'settle', phase: 'converged', boundMs })
    runner.objectToUnawaited()
    return undefined
  } catch (error) {
    if (!(error instanceof ExpectationError)) throw error
    net.record({ type: 'settle', phase: 'gave-up', boundMs })
    return error
  }
}

/** One that stays silent for the whole bound is for the `liveness` check to judge. */
async function awaitVoters(net: Devnet, boundMs: number): Promise<void> {
  const deadlineMs = net.nowMs() + boundMs
  while (net.nowMs() < deadlineMs && silentValidators(net.history).length > 0)
    await net.nextChange(Math.ceil(deadlineMs - net.nowMs()))
}

async function awaitMembership({ net, membership }: StepContext): Promise<void> {
  for (let change = membership.pending[0]; change; change = membership.pending[0]) {
    const blocksMax = membership.blocksPerChangeMax()
    if (blocksMax === undefined) return
    for (let blocks = 0; membership.pending[0] === change && blocks < blocksMax; blocks++) await gainBlocks(net, 1, {})
    if (membership.pending[0] !== change) continue
    const what = `${describeChange(change)} the validators`
    net.fail(new ExpectationError(`expected ${what}, but ${blocksMax} blocks without a fault did not bring it about`))
    return
  }
}

/** What is still outstanding when patience ends is for the `transactions` check to judge. */
async function drainTransactions(net: Devnet): Promise<void> {
  const blocks = () => net.history.all('block')
  // Under proof of stake a block counts only once a node has it as its head.
  const marker = () => net.history.all(net.plan.beacon ? 'commit' : 'block').length
  let counted = { marker: -1, owed: 0, pricedOut: 0 }
  const owed = () => {
    if (marker() === counted.marker) return counted.owed
    const outstanding = outstandingTransactions(net.history)
    const pricedOut = outstanding.filter(({ isPricedOut }) => isPricedOut).length
    counted = { marker: marker(), owed: outstanding.length - pricedOut, pricedOut }
    return counted.owed
  }
  // Blocks with room lower the base fee, down to a floor, and so bring in what a rush had priced out.
  const baseFeeMoves = () => blocks().at(-1)?.block.baseFeePerGas !== blocks().at(-2)?.block.baseFeePerGas

  // Twice the patience, as a transaction may first have to find its way to a validator.
  while ((await whileClosingIn(net, owed, () => 2 * patienceMs(net))) && counted.pricedOut > 0 && baseFeeMoves())
    await gainBlocks(net, 1, {})
}

async function readAccounts(net: Devnet): Promise<void> {
  const changed = net.history
    .all('block')
    .flatMap(({ node, block, balances = {} }) =>
      net.history.lacks(node, 'modifiedAccounts')
        ? [block.miner, ...block.transactions.flatMap(({ from, to }) => [from, to ?? from])]
        : (Object.keys(balances) as Hex[]),
    )
  const addresses = [...new Set(changed.reverse())].slice(0, ACCOUNTS_READ_MAX)
  if (addresses.length > 0) await Promise.all(net.running().map((node) => net.observer.recordAccounts(node, addresses)))
}
