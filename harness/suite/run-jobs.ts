import type { Progress } from '../../reports/terminal/live-progress.ts'
import type { Job, JobEnd } from './job.ts'

/** Runs one job after another, away from the main thread. */
export interface Lane {
  run(job: Job, onProgress: (progress: Progress) => void): Promise<JobEnd>
  /** Asks the job under way to clean up and end. */
  abort(): void
  /** Ends it without asking. A job under way gets some result. */
  end(): Promise<void>
}

export interface JobOptions {
  laneCount: number
  openLane(): Lane
  /** Aborts the jobs under way and waits for their clean-up. No further job starts. */
  signal?: AbortSignal
  /** How long that clean-up may take. */
  cleanUpMsMax: number
  /** Ends the wait for it. */
  giveUp?: AbortSignal
  onProgress?(index: number, progress: Progress): void
  onEnd(index: number, end: JobEnd): void
}

/**
 * Runs the jobs side by side, starting them in order. A single job gets a lane too, so that there is one way of
 * running, and so that a busy or broken run cannot keep Ctrl-C or the report from the main thread. After a job whose
 * runtime is unusable no further one starts. A job that is cut off in its clean-up gets no result.
 */
export async function runJobs(jobs: readonly Job[], options: JobOptions): Promise<{ isCutOff: boolean }> {
  const { laneCount, openLane, signal, giveUp, cleanUpMsMax, onProgress, onEnd } = options
  const queue = signal?.aborted ? [] : [...jobs.entries()]
  const lanes = Array.from({ length: Math.min(laneCount, queue.length) }, () => openLane())
  const endLanes = () => Promise.all(lanes.map((lane) => lane.end()))
  let deadline: NodeJS.Timeout | undefined
  let isCutOff = false

  function abort(): void {
    queue.length = 0
    for (const lane of lanes) lane.abort()
    deadline ??= setTimeout(cutOff, cleanUpMsMax)
  }

  function cutOff(): void {
    queue.length = 0
    isCutOff = true
    void endLanes()
  }

  async function serve(lane: Lane): Promise<void> {
    for (let next = queue.shift(); next; next = queue.shift()) {
      const [index, job] = next
      const end = await lane.run(job, (progress) => onProgress?.(index, progress))
      if (end.isRuntimeUnusable) queue.length = 0
      if (!isCutOff) onEnd(index, end)
    }
  }

  signal?.addEventListener('abort', abort)
  giveUp?.addEventListener('abort', cutOff)
  const served = lanes.map(serve)
  try {
    await Promise.all(served)
    return { isCutOff }
  } catch (error) {
    abort()
    await Promise.allSettled(served)
    throw error
  } finally {
    clearTimeout(deadline)
    signal?.removeEventListener('abort', abort)
    giveUp?.removeEventListener('abort', cutOff)
    await endLanes()
  }
}
