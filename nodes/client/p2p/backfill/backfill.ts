import type { Hex } from '../../../../base/hex.ts'
import type { ChainReader } from '../../chain/types.ts'
import { DiskError, type Host } from '../../host/host.ts'
import type { Usage } from '../../host/usage.ts'
import { Alarm } from '../alarm.ts'
import type { Session } from '../session.ts'
import type { Starvation } from '../starvation.ts'
import type { BlockSource, Progress } from '../types.ts'
import { type BlockJudge, Branch, WAYPOINTS_MAX } from './branch.ts'
import { askAnyOf } from './peers.ts'

const QUEUED_MAX = 8
const RETRY_MS = 500
/** In a row. A consensus client that still wants the block then names it again. */
const FAILURES_MAX = 20

export interface Backfill extends BlockSource {
  /** Fetches this block and its ancestors from peers, in the background, until it has a verdict. */
  want(hash: Hex): void
  usage(): Usage[]
}

interface Collaborators {
  chain: ChainReader
  judge: BlockJudge
  sessions: ReadonlySet<Session>
  starvation: Starvation
}

interface Errand {
  branch: Branch
  failures: number
}

/** One branch at a time, the newest wish first. What peers say of their own heads means nothing here. */
export function startBackfill(host: Host, { chain, judge, sessions, starvation }: Collaborators): Backfill {
  const ask = askAnyOf(sessions)
  const retry = new Alarm(host.clock, resume)
  const queue: Errand[] = []
  const peaks = { queued: 0, waypoints: 0 }
  let running: (Errand & Pick<Progress, 'startingBlock'>) | undefined
  let isStopped = false

  function resume(): void {
    if (running || isStopped || sessions.size === 0) return
    const errand = queue.shift()
    if (!errand) return
    const started = { ...errand, startingBlock: chain.head().header.number }
    running = started
    host.spawn(() => run(started))
  }

  async function run(errand: Errand): Promise<void> {
    const { branch } = errand
    while (!isStopped && !branch.isDone && (await step(errand))) errand.failures = 0
    running = undefined
    if (isStopped || branch.isDone) return resume()
    if (errand.failures < FAILURES_MAX) enqueue(errand, queue.length)
    else
      host.log('warn', 'gave up fetching a branch that the consensus client named', { hash: branch.waypoints.at(-1) })
    retry.set(RETRY_MS)
  }

  async function step(errand: Errand): Promise<boolean> {
    try {
      const hasMoved = await errand.branch.step()
      peaks.waypoints = Math.max(peaks.waypoints, errand.branch.waypoints.length)
      if (!hasMoved) errand.failures++
      return hasMoved
    } catch (error) {
      if (!(error instanceof DiskError)) throw error
      host.log('debug', 'a downloaded block has to wait', { reason: error.message })
      return false
    }
  }

  function enqueue(errand: Errand, place: number): void {
    queue.splice(place, 0, errand)
    queue.splice(QUEUED_MAX)
    peaks.queued = Math.max(peaks.queued, queue.length)
  }

  return {
    want(hash) {
      const known = [running, ...queue].find((errand) => errand?.branch.tip === hash)
      if (known) known.failures = 0
      else {
        enqueue({ branch: new Branch(hash, { chain, judge, ask, lacks: starvation.lacks }), failures: 0 }, 0)
        resume()
      }
    },
    progress() {
      const highestBlock = running?.branch.tipNumber
      return running && highestBlock !== undefined ? { startingBlock: running.startingBlock, highestBlock } : undefined
    },
    joined: resume,
    left() {},
    announced() {},
    usage: () => [
      { name: 'branches waiting to be fetched', size: peaks.queued, limit: QUEUED_MAX },
      { name: 'waypoints of a branch being fetched', size: peaks.waypoints, limit: WAYPOINTS_MAX },
    ],
    stop() {
      isStopped = true
      retry.clear()
    },
  }
}
