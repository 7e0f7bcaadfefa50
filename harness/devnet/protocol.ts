import { CannotJudgeError, ChainquakeError, InputError } from '../../base/errors.ts'
import type { Problem } from '../../reports/report.ts'
import type { DevnetInfo, DevnetStatus, StepsOutcome } from '../../reports/terminal/devnet.ts'
import type { Progress } from '../../reports/terminal/live-progress.ts'
import type { Scenario } from '../scenario/scenario.ts'
import type { Job, JobEnd } from '../suite/job.ts'
import type { DevnetFolder } from './folder.ts'
import type { DevnetState } from './state.ts'

/** What a daemon begins with. */
export type Task =
  | { kind: 'start'; scenario: Scenario }
  | { kind: 'resume' }
  /** Runs and judges a scenario, and stays only if that does not pass. */
  | { kind: 'run'; job: Job }

export interface Order {
  folder: DevnetFolder
  state: DevnetState
  task: Task
}

/** A daemon that loses its channel before it has heard `stay` ends its devnet. */
export type ToDaemon = Order | 'stay' | 'abort'

/** The last word of a daemon to the command that started it. It is still there if `isUp`. */
export interface TaskEnd {
  isUp: boolean
  /** Of the steps of `start`. */
  problem?: Problem
  /** Of `run`. */
  job?: JobEnd
}

export type FromDaemon = { progress: Progress } | { ready: DevnetInfo } | { end: TaskEnd } | { error: SentError }

/** What a running daemon answers over HTTP. */
export interface Control {
  status: { request: object; answer: DevnetStatus }
  do: { request: { steps: string }; answer: StepsOutcome }
  down: { request: { keepData: boolean }; answer: object }
}

export interface SentError {
  isInput: boolean
  message: string
  details: readonly string[]
}

export function packError(error: unknown): SentError {
  if (error instanceof ChainquakeError)
    return { isInput: error instanceof InputError, message: error.message, details: error.details }
  const details = ((error instanceof Error && error.stack) || String(error)).split('\n')
  return { isInput: false, message: 'an unexpected error in the daemon, which is a bug in chainquake', details }
}

export function unpackError({ isInput, message, details }: SentError): ChainquakeError {
  return new (isInput ? InputError : CannotJudgeError)(message, { details })
}
