import type { HostConfig } from 'dockerode'
import { CannotJudgeError } from '../../../base/errors.ts'
import type { ResourceLimits } from '../../history/faults.ts'
import type { Engine } from './engine.ts'

const CPU_PERIOD_MICROS = 100_000
const UNLIMITED = -1

type Resources = Pick<HostConfig, 'CpuPeriod' | 'CpuQuota' | 'Memory' | 'MemorySwap'>

/** What the engine has to be told, to take a container from the limits `before` to `after`. */
export function resourceChange(engine: Engine, before: ResourceLimits, after: ResourceLimits): Resources {
  const { cpus, memoryBytes } = after
  if (cpus !== undefined && !engine.canLimit.cpus) throw unsupported('CPU')
  if (memoryBytes !== undefined && !engine.canLimit.memory) throw unsupported('memory')
  // Not NanoCpus, which cannot be lifted, and cannot be more than the machine has.
  const cpu = { CpuPeriod: CPU_PERIOD_MICROS, CpuQuota: cpus ? Math.round(cpus * CPU_PERIOD_MICROS) : UNLIMITED }
  // Swap would hide a limit. And the engine has no word for lifting one, so it goes up to all the memory there is.
  const bytes = Math.round(memoryBytes ?? engine.memoryBytes)
  const memory = { Memory: bytes, MemorySwap: bytes }
  return { ...(cpus !== before.cpus && cpu), ...(memoryBytes !== before.memoryBytes && memory) }
}

/** How runc refuses a limit that is below what the container already uses, or needs in order to start. */
export function isMemoryLimitTooLow(message: string): boolean {
  return /unable to set memory limit|memory\.(memsw\.)?limit_in_bytes.*busy|OOM-killed|memory limit too low/.test(
    message,
  )
}

function unsupported(resource: string): CannotJudgeError {
  return new CannotJudgeError(`this Docker engine cannot limit ${resource}`, {
    details: ['Rootless Docker needs cgroup v2, with the cpu and memory controllers delegated to the user.'],
  })
}
