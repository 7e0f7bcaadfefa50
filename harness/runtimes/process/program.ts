import type { ChildProcessWithoutNullStreams } from 'node:child_process'
import { $, type Options, type ProcessPromise } from 'zx/core'
import { CannotJudgeError, messageOf } from '../../../base/errors.ts'
import type { Life, LineListener } from '../live/backend.ts'
import { exitReason } from '../live/exit-reason.ts'
import { splitLines } from '../live/lines.ts'

/** How long a descendant that has left the program's group may keep its output open. */
const OUTPUT_LINGER_MS = 5000

/**
 * Runs a program as the leader of a process group, out of reach of the terminal's Ctrl-C, and signals the whole group.
 *
 * Beside it runs a watcher, which kills that group when its pipe from us closes: so the program ends with us, however
 * we end. The watcher has a group of its own, since a pause must not stop it, and the program waits to begin until the
 * watcher has been told whom to kill.
 */
export async function runProgram(
  argv: string[],
  options: { cwd: string; environment?: Record<string, string>; onLine: LineListener },
): Promise<Life> {
  const shell = $(shellOptions(options))
  const watcher = await spawned(shell`read -r group || exit; read -r _; kill -s KILL -- "-$group"`, argv)
  const program = await spawned(shell`read -r _ && exec ${argv} </dev/null`, argv).catch(async (error) => {
    watcher.child.kill('SIGKILL')
    await watcher.closed
    throw error
  })
  const { child, pid } = program
  watcher.child.stdin.write(`${pid}\n`, () => child.stdin.end('\n'))

  let hasExited = false
  let lingering: NodeJS.Timeout | undefined
  /** Once the leader is gone, its id is free to become another's. */
  async function signal(target: number, name: NodeJS.Signals): Promise<void> {
    try {
      if (!hasExited) process.kill(target, name)
    } catch {
      // It has just ended.
    }
  }
  child.once('exit', () => {
    signal(-pid, 'SIGKILL')
    hasExited = true
    watcher.child.kill('SIGKILL')
    lingering = setTimeout(() => {
      child.stdout.destroy()
      child.stderr.destroy()
    }, OUTPUT_LINGER_MS)
  })

  const lines = (['stdout', 'stderr'] as const).map((stream) =>
    splitLines(child[stream], (line) => options.onLine(line, stream)),
  )
  return {
    ended: Promise.all([program.closed, watcher.closed, ...lines]).then(() => {
      clearTimeout(lingering)
      return { reason: exitReason({ code: child.exitCode, signal: child.signalCode }), isOutOfMemory: false }
    }),
    // A launcher passes SIGTERM on by itself, and a second one often means "at once".
    terminate: () => signal(pid, 'SIGTERM'),
    kill: () => signal(-pid, 'SIGKILL'),
    pause: () => signal(-pid, 'SIGSTOP'),
    resume: () => signal(-pid, 'SIGCONT'),
    async setLimits({ cpus, memoryBytes }) {
      if (cpus !== undefined || memoryBytes !== undefined)
        throw new CannotJudgeError('the process runtime cannot limit a node: use --runtime docker')
    },
  }
}

/** Sets all that a `ZX_` variable or another user of zx in this process could have changed. */
function shellOptions({ cwd, environment }: { cwd: string; environment?: Record<string, string> }): Partial<Options> {
  return {
    cwd,
    // What a node prints ends up in reports.
    env: Object.fromEntries(
      Object.entries({ ...process.env, ...environment }).filter(([name]) => !/^(GITHUB|GH)_TOKEN$/.test(name)),
    ),
    shell: '/bin/sh',
    prefix: '',
    postfix: '',
    quote: (word) => `'${word.replaceAll("'", `'\\''`)}'`,
    stdio: 'pipe',
    detached: true,
    nothrow: true,
    sync: false,
    halt: false,
    preferLocal: false,
    timeout: 0,
    log: () => undefined,
    // zx would keep all output, of devnets that run for days.
    store: { stdout: keepingNothing(), stderr: keepingNothing(), stdall: keepingNothing() },
  }
}

function keepingNothing(): Buffer[] {
  return Object.assign([], { push: () => 0 })
}

async function spawned(
  running: ProcessPromise,
  [name]: string[],
): Promise<{ child: ChildProcessWithoutNullStreams; pid: number; closed: Promise<unknown> }> {
  const { child, pid } = running
  if (!child || pid === undefined) {
    const { cause } = await running
    throw new CannotJudgeError(`cannot run ${name}: ${messageOf(cause)}`, { cause })
  }
  // Its end is told by `exit`, and not by a broken pipe.
  child.stdin?.on('error', () => undefined)
  return { child: child as ChildProcessWithoutNullStreams, pid, closed: running }
}
