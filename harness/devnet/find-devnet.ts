import { CannotJudgeError, InputError } from '../../base/errors.ts'
import { isOwnerGone } from '../runtimes/live/owner.ts'
import { readIfThere } from './disk.ts'
import { commandFor, type DevnetFolder, devnetNames, fileOf } from './folder.ts'
import { type Lease, readLease } from './lease.ts'
import { canResume, type DevnetState, readState } from './state.ts'

const LOG_LINES_SHOWN = 10

export type Found =
  | { condition: 'absent'; state?: undefined }
  | { condition: 'kept'; state: DevnetState }
  | { condition: 'running' | 'dead'; state?: DevnetState; lease: Lease }

/** What the files say of a devnet. */
export function findDevnet(folder: DevnetFolder): Found {
  const state = readState(folder)
  const lease = readLease(folder)
  if (lease) return { condition: isOwnerGone(lease.owner) ? 'dead' : 'running', state, lease }
  return state ? { condition: 'kept', state } : { condition: 'absent' }
}

/** Why a devnet takes no orders, and what to do about it. */
export function notUpError(folder: DevnetFolder, found: Found): Error {
  const { name } = folder
  const choices = [
    ...(found.state && canResume(found.state) ? [`\`${commandFor(folder, 'up')}\` resumes its chain`] : []),
    `\`${commandFor(folder, 'down')}\` removes what is left of it`,
  ]
  switch (found.condition) {
    case 'absent':
      return new InputError(`there is no devnet "${name}" here`, {
        details: [...otherDevnets(folder), `\`${commandFor(folder, 'up')}\` starts one`],
      })
    case 'kept':
      return new CannotJudgeError(`the devnet "${name}" is down, with its data kept`, { details: choices })
    case 'dead':
      return new CannotJudgeError(`the daemon of the devnet "${name}" (pid ${found.lease.pid}) has died`, {
        details: [...lastWords(folder), ...choices],
      })
    case 'running':
      return stillStartingError(folder)
  }
}

export function stillStartingError({ name }: DevnetFolder): Error {
  return new CannotJudgeError(`the devnet "${name}" is still starting, or running the scenario that it began with`)
}

/** A line that names them, if there are any. */
export function otherDevnets({ name }: DevnetFolder): string[] {
  const others = devnetNames().filter((other) => other !== name)
  return others.length > 0 ? [`--name chooses another: ${others.join(', ')}`] : []
}

export function lastWords(folder: DevnetFolder): string[] {
  return (readIfThere(fileOf(folder, 'daemonLog')) ?? '').split('\n').filter(Boolean).slice(-LOG_LINES_SHOWN)
}
