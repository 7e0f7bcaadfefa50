import type { History } from './history.ts'

/** By situation: how often it arose in a run, and its greatest size where it has one. */
export type Reach = Record<string, { count: number; most?: number }>

/** What a run got to. A campaign that never gets to a situation has shown nothing about it. */
export function reachOf(history: History): Reach {
  const events = history.all('event').map(({ event }) => event)
  const votes = events.filter((event) => event.type === 'vote')
  const rounds = events.flatMap((event) => (event.type === 'round' && event.round > 0 ? [event] : []))
  const prepared = new Set(
    votes
      .filter(({ kind, digest }) => kind === 'round-change' && digest)
      .map(({ author, height, round }) => `${author} ${height} ${round}`),
  )
  const reproposals = votes.filter(
    ({ kind, author, height, round }) => kind === 'proposal' && prepared.has(`${author} ${height} ${round}`),
  )
  const crashes = history.all('lifecycle').filter(({ change }) => change === 'crashed')
  const sized = (sizes: number[]) => ({ count: sizes.length, most: sizes.reduce((a, b) => Math.max(a, b), 0) })

  const byConsensus: Reach = history.beacon
    ? { reorgs: sized(history.all('reorg').map(({ depth }) => depth)) }
    : {
        'rounds above 0': sized([
          ...new Map(rounds.map(({ height, round }) => [`${height} ${round}`, round])).values(),
        ]),
        're-proposals': { count: reproposals.length },
        'Byzantine messages': { count: events.filter(({ type }) => type === 'misdeed').length },
      }
  return {
    ...byConsensus,
    'contended leases': {
      count: events.filter((event) => event.type === 'cache-leased' && event.cache !== event.wanted).length,
    },
    crashes: { count: crashes.length },
    // Only a crash that a disk fault brought about has a reason.
    'crashes during a write': { count: crashes.filter(({ reason }) => reason !== undefined).length },
    'aimed faults': { count: history.all('moment').length },
    twins: { count: history.all('node').filter(({ twinOf }) => twinOf).length },
  }
}
