import { constants } from 'node:os'
import type { Container } from 'dockerode'
import { messageOf } from '../../../base/errors.ts'
import type { ResourceLimits } from '../../history/faults.ts'
import type { Life } from '../live/backend.ts'
import { exitReason } from '../live/exit-reason.ts'
import { removeOnceFree } from './clean-up.ts'
import { allowStatus, ask, type Engine } from './engine.ts'
import { isMemoryLimitTooLow, resourceChange } from './limits.ts'

/** The init ends with this plus the number of the signal that ended its child. */
const SIGNAL_STATUS_BASE = 128

interface Started {
  alias: string
  container: Container
  /** The engine closes the output when the container ends, and when it ends itself. */
  outputEnded: Promise<unknown>
  limits: ResourceLimits
  /** Its limit did not even let it start. */
  isOutOfMemory: boolean
  onLost(error: unknown): void
}

export function lifeOf(engine: Engine, started: Started): Life {
  const { container, outputEnded, onLost } = started
  const subject = `the container of ${started.alias}`
  let { limits, isOutOfMemory } = started
  let isKilled = false
  let hasEnded = false

  async function end(): Life['ended'] {
    await outputEnded
    hasEnded = true
    try {
      await ask(`follow ${subject}`, container.wait())
      const { State } = await ask(`inspect ${subject}`, container.inspect())
      await removeOnceFree(subject, () => container.remove({ force: true, v: true }))
      const signal = signalOf(State.ExitCode)
      // The engine can miss the kernel's notice when the container ends at the same moment.
      isOutOfMemory ||= State.OOMKilled || (signal === 'SIGKILL' && !isKilled && limits.memoryBytes !== undefined)
      const reason = isOutOfMemory ? 'it ran out of memory' : exitReason({ code: State.ExitCode, signal })
      return { reason, isOutOfMemory }
    } catch (error) {
      onLost(error)
      return { reason: messageOf(error), isOutOfMemory: false }
    }
  }

  /** The engine has many ways to refuse what comes too late, so it is asked whether that is why. */
  async function act(verb: string, call: () => Promise<unknown>): Promise<void> {
    if (hasEnded) return
    try {
      await ask(`${verb} ${subject}`, call())
    } catch (error) {
      const found = await ask(`inspect ${subject}`, container.inspect().catch(allowStatus(404)))
      if (found?.State.Running && !hasEnded) throw error
    }
  }

  function kill(): Promise<void> {
    isKilled = true
    return act('kill', () => container.kill())
  }

  return {
    ended: end(),
    terminate: () => act('stop', () => container.kill({ signal: 'SIGTERM' })),
    kill,
    pause: () => act('pause', () => container.pause()),
    resume: () => act('resume', () => container.unpause()),
    async setLimits(next) {
      const change = resourceChange(engine, limits, next)
      limits = next
      if (Object.keys(change).length === 0) return
      try {
        await act('limit', () => container.update(change))
      } catch (error) {
        if (!isMemoryLimitTooLow(messageOf(error))) throw error
        // cgroup v1 refuses a limit below what is in use, where v2 kills. A scenario should not depend on which it is.
        isOutOfMemory = true
        await kill()
      }
    },
  }
}

function signalOf(status: number): string | null {
  return Object.entries(constants.signals).find(([, number]) => number === status - SIGNAL_STATUS_BASE)?.[0] ?? null
}
