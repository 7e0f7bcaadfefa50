import { Conditions } from '../history/conditions.ts'
import type { History } from '../history/history.ts'

/**
 * The running validators that have cast no vote since the faults ended and the nodes rejoined, though they have been in
 * the set all that time. The chain can go on without them, until one more fails. None, if no node reports votes.
 */
export function silentValidators(history: History): string[] {
  const rejoined = history.all('settle').find(({ phase }) => phase === 'rejoined')
  const votes = history.all('event').filter(({ event }) => event.type === 'vote')
  if (!rejoined || votes.length === 0) return []
  const voters = new Set(votes.filter(({ atMs }) => atMs >= rejoined.atMs).map(({ node }) => node))
  const commits = history.all('commit').filter(({ atMs }) => atMs > rejoined.atMs)
  const conditions = Conditions.after(history.entries)
  return [...conditions.nodes].flatMap(([node, { address }]) => {
    const isSeated = address && commits.length > 0 && commits.every(({ validators }) => validators?.includes(address))
    return isSeated && conditions.isRunning(node) && !voters.has(node) && !history.lacks(node, 'events') ? [node] : []
  })
}
