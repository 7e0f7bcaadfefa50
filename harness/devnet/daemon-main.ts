import { setTimeout } from 'node:timers/promises'
import { CannotJudgeError } from '../../base/errors.ts'
import { currentOwner } from '../runtimes/live/owner.ts'
import { serveControl } from './control-server.ts'
import { Daemon } from './daemon.ts'
import { readLease, releaseLease, writeLease } from './lease.ts'
import { type FromDaemon, type Order, packError, type ToDaemon } from './protocol.ts'
import { canResume, readState } from './state.ts'

const TEND_PERIOD_MS = 1000
const LAST_WORDS_MS_MAX = 5000

const channel = { hasHeardStay: false, isAborted: false, onAbort: () => {} }

function abort(): void {
  channel.isAborted = true
  channel.onAbort()
}

/** Resolves when the message is on its way, or has nobody left to hear it. */
function tell(message: FromDaemon): Promise<void> {
  return new Promise((resolve) => process.send?.(message, undefined, undefined, () => resolve()))
}

async function serve(order: Order): Promise<void> {
  const { folder, task } = order
  const daemon = new Daemon(order, tell)
  const owner = currentOwner()
  const isOwnFolder = () => readLease(folder)?.owner === owner
  let told: Promise<unknown> = Promise.resolve()
  let ending: Promise<void> | undefined

  /** A lease that is left behind marks the devnet as dead, so that `status` says so and `down` tries again. */
  function end({ keepData, isCrash }: { keepData: boolean; isCrash?: boolean }): Promise<void> {
    if (ending) return ending
    ending = daemon.close({ keepData }).then(() => {
      if (!isCrash && isOwnFolder()) releaseLease(folder, { keepData })
    })
    ending.catch(console.error).then(async () => {
      await Promise.race([Promise.all([server.close(), told]), setTimeout(LAST_WORDS_MS_MAX)])
      process.exit()
    })
    return ending
  }

  /** What nobody has asked to lose is kept, as when the machine shuts down. */
  function hasDataToKeep(): boolean {
    if (!channel.hasHeardStay) return task.kind === 'resume'
    const state = readState(folder)
    return state !== undefined && canResume(state)
  }

  const server = await serveControl({
    status: async () => daemon.standing.status(),
    do: async ({ steps }, signal) => daemon.standing.apply(steps, signal),
    down: ({ keepData }) => end({ keepData }).then(() => ({})),
  })
  writeLease(folder, { port: server.port, token: server.token })

  channel.onAbort = () => end({ keepData: task.kind === 'resume' })
  if (channel.isAborted) return channel.onAbort()
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => end({ keepData: hasDataToKeep() }))
  process.on('uncaughtException', (error) => {
    console.error(error)
    end({ keepData: channel.hasHeardStay || task.kind === 'resume', isCrash: true })
  })
  // Without its folder nobody could ever reach this daemon again.
  setInterval(() => (isOwnFolder() ? daemon.tend() : end({ keepData: false })), TEND_PERIOD_MS)

  told = daemon.begin().then(
    (taskEnd) => {
      if (!taskEnd.isUp) channel.onAbort()
      return tell({ end: { ...taskEnd, isUp: !ending } })
    },
    (error) => {
      const cause = ending ? new CannotJudgeError(`the devnet "${folder.name}" was taken down as it started`) : error
      channel.onAbort()
      return tell({ error: packError(cause) })
    },
  )
}

process.on('message', (message: ToDaemon) => {
  if (message === 'stay') channel.hasHeardStay = true
  else if (message === 'abort') abort()
  else void serve(message)
})
process.on('disconnect', () => channel.hasHeardStay || abort())
