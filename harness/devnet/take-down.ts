import { existsSync } from 'node:fs'
import { setTimeout } from 'node:timers/promises'
import { CannotJudgeError, InputError } from '../../base/errors.ts'
import { RUNTIMES } from '../runtimes/index.ts'
import { isOwnerGone } from '../runtimes/live/owner.ts'
import { clearAway, sweepRuntime } from './clear-away.ts'
import { askDaemon } from './control-client.ts'
import { type Found, findDevnet } from './find-devnet.ts'
import { commandFor, type DevnetFolder } from './folder.ts'
import { canResume, whyNotResumable } from './state.ts'

const LOOK_AGAIN_MS = 25
/** For a daemon to open its port, or to end once it has cleaned up. */
const DAEMON_MS_MAX = 30_000

interface Takedown {
  condition: Found['condition']
  /** What dead daemons and killed runs had left, a line each. */
  removed: string[]
  /** The runtimes other than the devnet's that could not be swept, each with the reason. */
  unswept: string[]
}

/** Ends a devnet in whatever condition, and has every runtime remove what killed harnesses have left. */
export async function takeDown(folder: DevnetFolder, { keepData }: { keepData: boolean }): Promise<Takedown> {
  let found = findDevnet(folder)
  await waitFor(() => {
    found = findDevnet(folder)
    return found.condition !== 'running' || found.lease.control !== undefined
  })
  const { condition, state } = found
  if (keepData && !(state && canResume(state))) throw nothingToKeep(folder, found)

  const removed: string[] = []
  if (found.condition === 'running') {
    const { owner } = found.lease
    await askDaemon(folder, 'down', { keepData })
    await waitFor(() => isOwnerGone(owner))
    removed.push(...(state ? await sweepRuntime(state.runtime) : []))
  } else if (existsSync(folder.path)) removed.push(...(await clearAway(folder, state, { keepData })))

  const unswept: string[] = []
  for (const runtime of Object.keys(RUNTIMES).filter((name) => name !== state?.runtime))
    try {
      removed.push(...(await sweepRuntime(runtime)))
    } catch (error) {
      if (!(error instanceof CannotJudgeError)) throw error
      unswept.push(`${runtime}: ${error.message}`)
    }
  return { condition, removed, unswept }
}

function nothingToKeep(folder: DevnetFolder, { condition, state }: Found): InputError {
  if (condition === 'absent') return new InputError(`there is no devnet "${folder.name}" here whose data could be kept`)
  const reason = state ? whyNotResumable(state) : 'it has not come up'
  return new InputError(`the data of the devnet "${folder.name}" cannot be kept: ${reason}`, {
    details: [`\`${commandFor(folder, 'down')}\` ends it without`],
  })
}

/** What follows reports it if the time runs out. */
async function waitFor(condition: () => boolean): Promise<void> {
  const deadlineMs = performance.now() + DAEMON_MS_MAX
  while (!condition() && performance.now() < deadlineMs) await setTimeout(LOOK_AGAIN_MS)
}
