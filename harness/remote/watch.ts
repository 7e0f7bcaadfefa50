import { setTimeout } from 'node:timers/promises'
import type { Entry, Fact } from '../history/entries.ts'
import { NodeUnreachableError } from '../runner/errors.ts'
import { Chains } from './chains.ts'
import { CopyReader } from './copy-reader.ts'
import { Follower } from './follower.ts'
import { Heads } from './heads.ts'
import { isHistoric, type Range } from './range.ts'
import type { NetworkFacts, Sighted } from './survey.ts'

/** The endpoints read so many blocks side by side, between two looks at their heads. */
const STRIDE_BLOCKS = 16
const LOOKS_PER_PATIENCE_MIN = 10
const LOOK_AGAIN_MS_MAX = 1000

interface WatchOptions extends Range {
  range: { from: number; to: number }
  network: NetworkFacts
  signal: AbortSignal
  nowMs(): number
  /** Takes what a round has found, and may hold up the next. */
  onEntries(entries: Entry[]): Promise<void>
}

/** Reads the endpoints until the range is read and each head and fork has had its time. Throws the signal's reason. */
export async function watch(sighted: Sighted[], options: WatchOptions): Promise<void> {
  const { network, follow, signal, nowMs, onEntries } = options
  const { patienceMs } = network
  const [heads, chains] = [new Heads(), new Chains()]
  const found: Entry[] = []
  const compared = new Set<string>()
  const silent = new Map<string, number>()
  function record(fact: Fact): void {
    const entry = { atMs: nowMs(), ...fact }
    if (fact.type === 'silent') silent.set(fact.node, entry.atMs)
    if (fact.type === 'tip') silent.delete(fact.node)
    for (const view of [heads, chains]) view.see(entry)
    found.push(entry)
  }

  for (const { endpoint, silence } of sighted)
    if (silence) record({ type: 'silent', node: endpoint.name, reason: silence })
  const { from, to } = options.range
  const followers = sighted.map(
    ({ endpoint }) => new Follower(endpoint.name, new CopyReader(endpoint, network, signal), { from, record }),
  )

  /** One that is silent holds the others up for as long as it is waited for, so it is tried only now and then. */
  const each = (work: (follower: Follower) => Promise<void>) =>
    Promise.all(
      followers.map(async (follower) => {
        if (nowMs() - (silent.get(follower.name) ?? Number.NEGATIVE_INFINITY) < patienceMs) return
        await work(follower).catch((error) => {
          if (!(error instanceof NodeUnreachableError)) throw error
          record({ type: 'silent', node: follower.name, reason: error.message })
        })
      }),
    )

  try {
    for (;;) {
      await each((follower) => follower.look())
      const answering = followers.filter(({ name }) => !silent.has(name))
      // An endpoint whose head is below the range only lags if the others have that block too.
      const disputed = chains.fork()?.number ?? from
      const lagging = answering.flatMap(({ name, head = from }) =>
        head < from && !compared.has(name) && compared.add(name) ? head : [],
      )
      for (const number of new Set([...lagging, ...(disputed < from ? [disputed] : [])]))
        await each((follower) => follower.claim(number))
      const unread = answering.filter(({ next, head = -1 }) => next <= Math.min(head, to))
      const lowest = Math.min(...unread.map(({ next }) => next))
      await each((follower) => follower.advance(Math.min(to, lowest + STRIDE_BLOCKS - 1), to))
      await onEntries(found.splice(0))
      if (unread.length > 0 || lagging.length > 0) continue

      const fork = chains.fork((node) => !silent.has(node))
      const lookedMs = Math.min(...answering.map(({ name }) => heads.all.get(name)?.seenMs ?? 0))
      const isForkOpen = fork && network.consensus !== 'qbft' && lookedMs - fork.sinceMs <= patienceMs
      const isRead = !follow || (answering.length > 0 && answering.every(({ next }) => next > to))
      if (isRead && !isForkOpen && (isHistoric(options) || heads.areKnown(patienceMs))) return
      await setTimeout(Math.min(LOOK_AGAIN_MS_MAX, patienceMs / LOOKS_PER_PATIENCE_MIN), undefined, { signal })
    }
  } finally {
    await onEntries(found.splice(0))
  }
}
