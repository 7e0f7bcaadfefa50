import { messageOf } from '../../base/errors.ts'
import type { Hex } from '../../base/hex.ts'
import { canonicalChain } from '../history/canonical-chain.ts'
import type { EntryOf } from '../history/entries.ts'
import type { History } from '../history/history.ts'
import type { RpcBlock } from '../history/rpc-objects.ts'
import type { Replay, Replayed } from '../verify/anvil/replay.ts'
import { reexecute } from '../verify/reexecution.ts'
import { accessListOf, type Claim, traceMismatch } from '../verify/trace/trace-mismatch.ts'
import { listWrites } from '../verify/trace/writes.ts'
import { named, reportFaults, sightingOf } from './block-report.ts'
import { type Check, defineCheck, type Findings } from './check.ts'
import { receiptFaults } from './receipt-faults.ts'

export const differential = differentialWith()

/** The client and the harness's own oracle share an EVM library, and so would share its bugs. anvil has another. */
export function differentialWith(findProgram?: () => string | undefined): Check {
  return defineCheck({
    name: 'differential',
    summary: 'anvil, which has another EVM, replays the final chain and gives the same state roots, gas and logs.',
    unit: 'blocks',
    isOptIn: true,
    async judge(history, findings) {
      const [first, ...chain] = canonicalChain(history)
      if (!first || chain.length === 0) return
      if (Number(first.block.number) > 0)
        return findings.inconclusive(`the parent of ${named(sightingOf(first))} was not recorded`)
      // Only a run that asks for this check waits for these to load.
      const { ANVIL_VERSION, findAnvil } = await import('../verify/anvil/find-anvil.ts')
      const { Replay, obstacleAt } = await import('../verify/anvil/replay.ts')
      const obstacles = chain.map(({ block }) => obstacleAt(history.genesis, block))
      if (obstacles[0]) return findings.notApplicable(obstacles[0])
      const program = (findProgram ?? findAnvil)()
      if (!program)
        return findings.inconclusive(
          `anvil was not found: run "npm install --save-dev @foundry-rs/anvil@${ANVIL_VERSION}", or put anvil on the PATH`,
        )

      const replay = new Replay(program, history.genesis, first.block)
      try {
        for (const [index, entry] of chain.entries()) {
          const doubt = obstacles[index] ?? (await judgeBlock(history, findings, replay, entry).catch(messageOf))
          if (typeof doubt === 'string')
            findings.inconclusive(`${named(sightingOf(entry))} cannot be compared: ${doubt}`)
          // Every later block would run on a state that is not the chain's.
          if (doubt !== true) return
        }
      } finally {
        await replay.stop()
      }
    },
  })
}

/** Whether anvil matches the block, or else why nobody can tell. */
async function judgeBlock(
  history: History,
  findings: Findings,
  replay: Replay,
  entry: EntryOf<'block'>,
): Promise<boolean | string> {
  const { fields, receipts, explain } = await replay.next(entry.block)
  const faults = [...fieldFaults(entry.block, fields), ...receiptFaults(entry.receipts ?? receipts, receipts, 'anvil')]
  const steps = faults.length > 0 ? await explain() : undefined
  if (steps && 'doubt' in steps) return steps.doubt
  findings.examine()
  if (!steps) return true
  const trace = traceMismatch(entry, await claimOf(history, entry), { name: 'anvil', writes: steps.writes, receipts })
  reportFaults(findings, sightingOf(entry), faults, trace)
  return false
}

function fieldFaults(block: RpcBlock, fields: Replayed['fields']): string[] {
  return (Object.entries(fields) as [keyof typeof fields, Hex][])
    .filter(([name, value]) => block[name] !== value)
    .map(([name, value]) => {
      if (name === 'logsBloom') return "has a logsBloom that anvil's logs do not give"
      const show = (hex: Hex) => (name === 'gasUsed' ? BigInt(hex) : hex)
      return `has the ${name} ${show(block[name])}, but anvil gives ${show(value)}`
    })
}

/** Where re-execution arrives at the node's root, its writes can stand for the node's. */
async function claimOf(history: History, { block }: EntryOf<'block'>): Promise<Claim | undefined> {
  const listed = accessListOf(history, block.hash)
  if (listed) return listed
  const oracle = await reexecute(history)
  const outcome = oracle.outcome(block.hash)
  if (outcome.kind !== 'executed' || outcome.fields.stateRoot !== block.stateRoot) return undefined
  return { name: 're-execution', writes: listWrites(await oracle.writesOf(block.hash)) }
}
