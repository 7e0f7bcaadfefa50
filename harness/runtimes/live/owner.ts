import { execFileSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { readFileSync, readlinkSync } from 'node:fs'
import { hostname } from 'node:os'
import { codeOf } from '../../../base/errors.ts'

const OWNER = /^([0-9a-f]{12})\.([0-9a-f]{12})\.([1-9]\d{0,8})\.([0-9a-f]{12})$/
const UNKNOWN = '0'.repeat(12)

/** Names this process among all that ever ran anywhere: host, boot, pid and start time. Safe in a name or a label. */
export function currentOwner(): string {
  return [hostId(), bootId(), process.pid, inspect(process.pid)?.startId ?? UNKNOWN].join('.')
}

/** False whenever it cannot be sure, as for a process of another machine: what is gone gets its things removed. */
export function isOwnerGone(owner: string): boolean {
  const [, host, boot, pid, startId] = OWNER.exec(owner) ?? []
  if (host !== hostId()) return false
  if (differ(boot, bootId()) || isPidFree(Number(pid))) return true
  const found = inspect(Number(pid))
  return found !== undefined && (found.isZombie || differ(startId, found.startId))
}

function differ(a: string | undefined, b: string): boolean {
  return a !== b && a !== UNKNOWN && b !== UNKNOWN
}

/** A pid means something only within its namespace, so each container counts as a host. */
function hostId(): string {
  const machine = attempt(() => readFileSync('/etc/machine-id', 'utf8'))
  return digest([hostname(), machine, attempt(() => readlinkSync('/proc/self/ns/pid'))].join('\n'))
}

function bootId(): string {
  return attempt(() => digest(readFileSync('/proc/sys/kernel/random/boot_id', 'utf8'))) ?? UNKNOWN
}

function isPidFree(pid: number): boolean {
  try {
    process.kill(pid, 0)
    return false
  } catch (error) {
    return codeOf(error) === 'ESRCH'
  }
}

function inspect(pid: number): { isZombie: boolean; startId: string } | undefined {
  return attempt(() => {
    const [state, started] = process.platform === 'linux' ? fromProc(pid) : fromPs(pid)
    return state && started ? { isZombie: state.startsWith('Z'), startId: digest(started) } : undefined
  })
}

function fromProc(pid: number): (string | undefined)[] {
  const stat = readFileSync(`/proc/${pid}/stat`, 'utf8')
  // The program's name, in brackets, can hold anything. The state follows it, and the start time is 19 fields on.
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ')
  return [fields[0], fields[19]]
}

function fromPs(pid: number): (string | undefined)[] {
  const line = execFileSync('ps', ['-o', 'state=', '-o', 'lstart=', '-p', String(pid)], {
    encoding: 'utf8',
    env: { PATH: process.env.PATH, LC_ALL: 'C', TZ: 'UTC' },
    stdio: ['ignore', 'pipe', 'ignore'],
  })
  const [state, ...started] = line.trim().split(/\s+/)
  return [state, started.join(' ')]
}

function digest(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 12)
}

function attempt<T>(read: () => T): T | undefined {
  try {
    return read()
  } catch {
    return undefined
  }
}
