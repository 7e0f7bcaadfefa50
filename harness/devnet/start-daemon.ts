import { fork } from 'node:child_process'
import { closeSync, openSync } from 'node:fs'
import { join } from 'node:path'
import { CannotJudgeError, messageOf } from '../../base/errors.ts'
import { PACKAGE_ROOT } from '../../base/package.ts'
import type { DevnetInfo } from '../../reports/terminal/devnet.ts'
import type { Progress } from '../../reports/terminal/live-progress.ts'
import { clearAway } from './clear-away.ts'
import { onDisk } from './disk.ts'
import { lastWords } from './find-devnet.ts'
import { fileOf } from './folder.ts'
import { readLease } from './lease.ts'
import { type FromDaemon, type Order, type TaskEnd, type ToDaemon, unpackError } from './protocol.ts'
import { writeState } from './state.ts'

/** The compiled file even when this one runs from source. */
const DAEMON_SCRIPT = join(PACKAGE_ROOT, 'dist', 'harness', 'devnet', 'daemon-main.js')

interface StartOptions {
  /** Has the daemon clean up and end. */
  signal: AbortSignal
  /** Ends the wait for that. The daemon goes on with it. */
  giveUp: AbortSignal
  onProgress?(progress: Progress): void
  onReady?(info: DevnetInfo): void
}

/**
 * Starts the daemon of a devnet whose lease this process holds, and follows its task. Afterwards the daemon is either
 * up and on its own, or has ended and left nothing but a chain that it was to resume.
 */
export async function startDaemon(order: Order, options: StartOptions): Promise<TaskEnd> {
  const { folder, state, task } = order
  const { signal, giveUp, onProgress, onReady } = options
  // New settings of a kept chain count only once it has come up with them.
  if (task.kind !== 'resume') writeState(folder, state)
  const log = onDisk(folder.path, () => openSync(fileOf(folder, 'daemonLog'), 'w'))
  const child = fork(DAEMON_SCRIPT, {
    detached: true,
    execArgv: [],
    serialization: 'advanced',
    stdio: ['ignore', log, log, 'ipc'],
  })
  closeSync(log)
  const send = (message: ToDaemon) => new Promise((resolve) => child.send(message, resolve))
  const abort = () => send('abort')

  let last: { end: TaskEnd } | { error: Error } | undefined
  const over = new Promise<'stays' | 'given up' | { exit: string }>((resolve) => {
    child.on('message', (message: FromDaemon) => {
      if ('progress' in message) onProgress?.(message.progress)
      else if ('ready' in message) signal.aborted || onReady?.(message.ready)
      else last = 'end' in message ? message : { error: unpackError(message.error) }
      if ('end' in message && message.end.isUp && !signal.aborted) resolve('stays')
    })
    child.on('error', (error) => resolve({ exit: messageOf(error) }))
    child.on('close', (status, name) => resolve({ exit: name ?? `status ${status}` }))
    giveUp.addEventListener('abort', () => resolve('given up'), { once: true })
  })
  void send(order)
  if (signal.aborted) void abort()
  signal.addEventListener('abort', abort)
  const how = await over
  signal.removeEventListener('abort', abort)

  if (how === 'stays') await send('stay')
  if (child.connected) child.disconnect()
  child.unref()
  if (how === 'given up') throw new CannotJudgeError('interrupted: the daemon goes on cleaning up by itself')
  if (how === 'stays' && last && 'end' in last) return last.end

  const details = lastWords(folder)
  const holder = readLease(folder)?.pid
  if (holder === child.pid || holder === process.pid)
    await clearAway(folder, state, { keepData: task.kind === 'resume' })
  if (!last) throw new CannotJudgeError(`the daemon died: ${typeof how === 'object' ? how.exit : how}`, { details })
  if ('error' in last) throw last.error
  return { ...last.end, isUp: false, job: last.end.job && { ...last.end.job, devnet: undefined } }
}
