import { z } from 'zod'
import { formatDuration } from '../../base/duration.ts'
import type { Hex } from '../../base/hex.ts'
import { Conditions } from '../history/conditions.ts'
import type { History } from '../history/history.ts'
import { duration } from '../scenario/values.ts'
import { defineCheck } from './check.ts'
import { expectedValidators } from './expected-validators.ts'
import { excuseForFork } from './forks.ts'
import { owedBlocks } from './pos-promise.ts'
import { aftermathEndsMs, owedProgress, progressBoundMs } from './promise.ts'
import { watchForRoundStorms } from './round-storms.ts'
import { silentValidators } from './silent-validators.ts'
import { explainStall } from './stall.ts'

export const liveness = defineCheck({
  name: 'liveness',
  summary:
    'While a quorum is up and well connected, each node in reach of it gains a block within the stated bound. Under proof of stake one validator is enough.',
  unit: 'waits for a block',
  options: z.strictObject({
    within: duration.optional().describe('The longest wait for a block, in place of the stated bound.'),
  }),
  async judge(history, findings, { within }) {
    const stormAt = watchForRoundStorms()
    for (const { message, ...where } of history.entries.flatMap((entry) => stormAt(entry) ?? []))
      findings.violation(message, where)

    const excuse = await excuseForFork(history)
    if (excuse) return findings.inconclusive(excuse)
    const rejoined = history.all('settle').find(({ phase }) => phase === 'rejoined')
    const settlingMs = rejoined ? history.attendedMsSince(rejoined.atMs) : 0
    if (rejoined && settlingMs >= rejoined.boundMs)
      for (const node of silentValidators(history))
        findings.violation(
          `${node} is a validator, and cast no vote in the ${formatDuration(settlingMs)} after every fault had ended`,
          { node },
        )

    for (const { node, height, fromMs, untilMs } of owedWaits(history, await expectedValidators(history))) {
      findings.examine()
      const boundMs = within ?? progressBoundMs(history, height)
      if (untilMs - fromMs <= boundMs) continue
      const atMs = fromMs + boundMs
      const details = explainStall(
        history,
        history.entries.findIndex((entry) => entry.atMs > atMs),
      )
      findings.violation(
        `${node} stayed at block ${height} for ${formatDuration(untilMs - fromMs)} while ${history.beacon ? 'a validator' : 'a quorum'} was up and in reach; the bound is ${formatDuration(boundMs)}`,
        { node, block: height + 1, atMs, details },
      )
    }
  },
})

/** A time in which a node was owed a block and did not get one. */
interface Wait {
  node: string
  height: number
  fromMs: number
  untilMs: number
}

/** Any fault that begins or ends starts every wait anew: the protocol promises nothing while things keep changing. */
function* owedWaits(history: History, validatorsAfter: Map<Hex, Hex[]>): Generator<Wait> {
  const conditions = new Conditions()
  const sinceMs = new Map<string, number>()
  const owedBySet = new Map<string, Set<string>>()
  let changedAtMs = 0
  let promisedFromMs = 0
  let top: { number: number; hashes: Hex[] } = { number: -1, hashes: [] }

  const { beacon } = history
  const isPruned = history.all('node').some(({ node }) => history.mayPrune(node))

  /** The top block may be on one unreachable node alone, so the set before it must have its quorum too. */
  const isOwed = (node: string) => {
    if (beacon) {
      if (!owedBySet.has('')) owedBySet.set('', owedBlocks(conditions, beacon))
      return owedBySet.get('')?.has(node)
    }
    const sets = top.hashes.map((hash) => validatorsAfter.get(hash)).filter((set) => set !== undefined)
    return (
      sets.length > 0 &&
      sets.every((set) => {
        const key = set.join()
        if (!owedBySet.has(key)) owedBySet.set(key, owedProgress(history, conditions, set))
        return owedBySet.get(key)?.has(node)
      })
    )
  }
  function* end(nodes: Iterable<string>, untilMs: number): Generator<Wait> {
    for (const node of nodes) {
      const fromMs = Math.max(changedAtMs, promisedFromMs, sinceMs.get(node) ?? 0)
      const height = conditions.nodes.get(node)?.height ?? 0
      if (untilMs > fromMs && isOwed(node)) yield { node, height, fromMs, untilMs }
      sinceMs.set(node, untilMs)
    }
  }

  for (const entry of history.entries) {
    if (Conditions.isChangedBy(entry)) {
      if (entry.atMs > changedAtMs) {
        yield* end(conditions.nodes.keys(), entry.atMs - (entry.type === 'gap' ? entry.durationMs : 0))
        promisedFromMs = aftermathEndsMs(history, entry.atMs)
      }
      changedAtMs = entry.atMs
      owedBySet.clear()
    }
    if (entry.type === 'block' && Number(entry.block.number) > top.number) {
      const hashes = [entry.block.hash, entry.block.parentHash]
      const changesSet =
        String(validatorsAfter.get(entry.block.hash)) !== String(validatorsAfter.get(top.hashes[0] ?? '0x'))
      if (changesSet) yield* end(conditions.nodes.keys(), entry.atMs)
      top = { number: Number(entry.block.number), hashes }
    }
    if (entry.type === 'commit') {
      // Those at the top may be waiting for this node, if the quorum needs it: its catching up is their progress too.
      const atTop =
        !beacon && entry.number < top.number
          ? [...conditions.nodes].filter(([, { height }]) => height === top.number)
          : []
      yield* end([entry.node, ...atTop.map(([name]) => name)], entry.atMs)
    }
    conditions.apply(entry)
    if (isPruned && entry.type === 'commit') owedBySet.clear()
  }
  yield* end(conditions.nodes.keys(), history.entries.at(-1)?.atMs ?? 0)
}
