import { existsSync } from 'node:fs'
import { basename } from 'node:path'
import { ChainquakeError } from '../../base/errors.ts'
import { type Job, unjudged } from '../suite/job.ts'
import type { Lane } from '../suite/run-jobs.ts'
import { newState } from './bring-up.ts'
import { DEFAULT_NAME, type DevnetFolder, devnetFolder } from './folder.ts'
import { claimLease } from './lease.ts'
import { startDaemon } from './start-daemon.ts'

/** Runs each job in a daemon of its own, which stays as a devnet if the scenario does not pass. */
export function keepingLane(): Lane {
  let controls: { abort: AbortController; giveUp: AbortController } | undefined
  return {
    async run(job, onProgress) {
      const { runtime, seed, settings } = job
      const [abort, giveUp] = [new AbortController(), new AbortController()]
      controls = { abort, giveUp }
      try {
        const state = newState({ runtime, seed, basePort: settings?.basePort, image: settings?.image })
        const end = await startDaemon(
          { folder: claimFreeName(job), state, task: { kind: 'run', job } },
          { signal: abort.signal, giveUp: giveUp.signal, onProgress },
        )
        return end.job ?? { result: unjudged(job, { message: 'the daemon gave no result' }) }
      } catch (error) {
        if (!(error instanceof ChainquakeError)) throw error
        return { result: unjudged(job, { message: error.message, details: [...error.details] }) }
      }
    },
    abort: () => controls?.abort.abort(),
    end: async () => controls?.giveUp.abort(),
  }
}

/** The default name, which the commands need not be told, or else that of the scenario. Never one that has a folder. */
function claimFreeName(job: Job): DevnetFolder {
  const stem = basename(job.folder ?? DEFAULT_NAME)
  for (let attempt = 0; ; attempt++) {
    const folder = devnetFolder([DEFAULT_NAME, stem][attempt] ?? `${stem}-${attempt}`)
    if (!existsSync(folder.path) && claimLease(folder)) return folder
  }
}
