import { byzantineValidators, originalName } from '../history/byzantine.ts'
import type { History } from '../history/history.ts'
import { faultsTolerated } from '../verify/qbft-schedule.ts'
import type { Sighting } from './block-report.ts'
import { expectedValidators } from './expected-validators.ts'
import { excuseForConflict } from './pos-agreement.ts'

/** Each block that a node called committed, by RPC or by event, once for that node. */
export function claimsOf(history: History): Sighting[] {
  const claims = new Map<string, Sighting>()
  for (const entry of history.entries) {
    const block = entry.type === 'commit' ? entry : entry.type === 'event' && entry.event.type === 'head' && entry.event
    if (!block || !('node' in entry)) continue
    const key = `${entry.node} ${block.number} ${block.hash}`
    if (!claims.has(key))
      claims.set(key, { node: entry.node, number: block.number, hash: block.hash, atMs: entry.atMs })
  }
  return [...claims.values()]
}

/** For each height at which two blocks were committed, the first two claims that differ; lowest first. */
export function forksOf(claims: readonly Sighting[]): [Sighting, Sighting][] {
  const firsts = new Map<number, Sighting>()
  const forks = new Map<number, [Sighting, Sighting]>()
  for (const claim of claims) {
    const first = firsts.get(claim.number)
    if (!first) firsts.set(claim.number, claim)
    else if (first.hash !== claim.hash && !forks.has(claim.number)) forks.set(claim.number, [first, claim])
  }
  return [...forks.values()].sort(([a], [b]) => a.number - b.number)
}

/**
 * A validator that is wiped forgets its votes, and may cast others: at that height it counts as Byzantine. If the
 * chain first forked where more than f were Byzantine, this says so, and the protocol promises nothing from there on.
 */
export async function excuseForFork(history: History): Promise<string | undefined> {
  if (history.beacon) return excuseForConflict(history, history.beacon)
  const [first, second] = forksOf(claimsOf(history))[0] ?? []
  if (!first || !second) return undefined
  const parentHash = history.block(first.hash)?.block.parentHash
  const validators = parentHash && (await expectedValidators(history)).get(parentHash)
  if (!validators) return undefined

  const stages = new Map<string, 'voted' | 'forgot' | 'voted again'>()
  for (const entry of history.entries) {
    if (entry.type === 'lifecycle' && entry.change === 'wiped' && stages.get(entry.node) === 'voted')
      stages.set(entry.node, 'forgot')
    if (entry.type === 'event' && entry.event.type === 'vote' && entry.event.height === first.number)
      stages.set(entry.node, (stages.get(entry.node) ?? 'voted') === 'voted' ? 'voted' : 'voted again')
  }
  const forgetful = [...stages].filter(([, stage]) => stage === 'voted again').map(([node]) => node)
  const tolerated = faultsTolerated(validators.length)
  const byzantine = byzantineValidators(history, second.atMs)
  if (new Set([...forgetful.map((node) => originalName(history, node)), ...byzantine]).size <= tolerated)
    return undefined
  const deeds = [
    ...(byzantine.length > 0 ? [`${byzantine.join(', ')} had been made Byzantine`] : []),
    ...(forgetful.length > 0 ? [`${forgetful.join(', ')} voted again after a wipe`] : []),
  ]
  return `the chain forked at block ${first.number}, where ${deeds.join(' and ')}; with ${validators.length} validators QBFT tolerates ${tolerated} such`
}
