import { shortHex } from '../../base/hex.ts'
import type { NodeEvent } from '../../base/node-events.ts'
import { defineCheck, NOT_QBFT } from './check.ts'

type Vote = Extract<NodeEvent, { type: 'vote' }>

/** One validator's votes at one height. A storm of rounds makes too many to compare each with all. */
interface Signed {
  byRound: Map<number, Vote[]>
  commits: Vote[]
  roundChanges: Vote[]
}

export const noEquivocation = defineCheck({
  name: 'no-equivocation',
  summary: 'No validator signs two messages that contradict each other, across restarts too.',
  unit: 'votes',
  judge(history, findings) {
    if (history.beacon) findings.notApplicable(NOT_QBFT)
    const validators = history.all('node').filter(({ address }) => address)
    if (validators.length > 0 && validators.every(({ node }) => history.lacks(node, 'events')))
      findings.notApplicable("no validator's client tells of its votes")
    // By author and height. A wipe takes a validator's memory by force, so what it signed before does not bind it.
    const signed = new Map<string, Map<number, Signed>>()
    for (const entry of history.entries) {
      if (entry.type === 'lifecycle' && entry.change === 'wiped') signed.delete(entry.node)
      if (entry.type !== 'event' || entry.event.type !== 'vote') continue
      const { node, event: vote, atMs } = entry
      const byHeight = signed.get(node) ?? new Map<number, Signed>()
      const before: Signed = byHeight.get(vote.height) ?? { byRound: new Map(), commits: [], roundChanges: [] }
      const sameRound = before.byRound.get(vote.round) ?? []
      findings.examine()
      const other = [...sameRound, ...rivalsAcrossRounds(before, vote)].find(
        (each) => contradict(each, vote) || contradict(vote, each),
      )
      if (other)
        findings.violation(`${node} signed ${describe(vote)} at height ${vote.height}, after ${describe(other)}`, {
          node,
          block: vote.height,
          atMs,
        })
      before.byRound.set(vote.round, [...sameRound, vote])
      if (vote.kind === 'commit') before.commits.push(vote)
      if (vote.kind === 'round-change') before.roundChanges.push(vote)
      signed.set(node, byHeight.set(vote.height, before))
    }
  },
})

/** Only a commit and a round change can contradict each other from different rounds. */
function rivalsAcrossRounds({ commits, roundChanges }: Signed, { kind }: Vote): Vote[] {
  if (kind === 'round-change') return commits
  return kind === 'commit' ? roundChanges : []
}

function contradict(a: Vote, b: Vote): boolean {
  if (a.round === b.round && a.kind === b.kind) return a.digest !== b.digest || a.preparedRound !== b.preparedRound
  if (a.round === b.round) return a.kind !== 'round-change' && b.kind !== 'round-change' && a.digest !== b.digest
  // A COMMIT says "I am prepared". Hiding that in a later round change lets another block be chosen.
  return a.kind === 'commit' && b.kind === 'round-change' && b.round > a.round && (b.preparedRound ?? -1) < a.round
}

function describe({ kind, round, digest, preparedRound }: Vote): string {
  const block = digest ? shortHex(digest) : 'nothing'
  if (kind !== 'round-change') return `a ${kind} of ${block} in round ${round}`
  return `a change to round ${round} with ${block} prepared${preparedRound === undefined ? '' : ` in round ${preparedRound}`}`
}
