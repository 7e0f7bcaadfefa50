import { spawn } from 'node:child_process'
import { createInterface } from 'node:readline'
import { CannotJudgeError, messageOf } from '../../../base/errors.ts'

const PATIENCE_MS = 120_000
const ERROR_CHARACTERS_KEPT = 300

/**
 * The shell becomes anvil, and leaves a watcher in its process group. That kills the group when its pipe from us
 * closes: so anvil ends with us, however we end.
 */
const WATCHED = 'exec 3<&0; (read -r _ <&3; kill -s KILL 0) >/dev/null 2>&1 & exec "$@" </dev/null 3<&-'

export interface Anvil {
  /** Throws `CannotJudgeError`. */
  call<Result>(method: string, ...params: unknown[]): Promise<Result>
  /** Resolves once it has ended. */
  stop(): Promise<void>
}

/** On a free port of loopback. Throws `CannotJudgeError`, and then leaves nothing running. */
export async function startAnvil(program: string, flags: string[]): Promise<Anvil> {
  const argv = [program, '--host', '127.0.0.1', '--port', '0', '--no-cors', '--color', 'never', ...flags]
  // Away from the user's folder, where it would read a foundry.toml and a .env.
  const child = spawn('/bin/sh', ['-c', WATCHED, 'anvil', ...argv], { cwd: '/', detached: true })
  const ended = new Promise<void>((resolve) => child.once('close', () => resolve()).once('error', () => resolve()))
  let complaint = ''
  child.stderr.on('data', (chunk) => {
    complaint = `${complaint}${chunk}`.slice(0, ERROR_CHARACTERS_KEPT)
  })

  async function stop(): Promise<void> {
    child.stdin.destroy()
    await ended
  }

  const timer = setTimeout(stop, PATIENCE_MS)
  const port = await new Promise<string | undefined>((resolve) => {
    createInterface({ input: child.stdout }).on('line', (line) => {
      const [, port] = /^Listening on 127\.0\.0\.1:(\d+)/.exec(line) ?? []
      if (port) resolve(port)
    })
    ended.then(() => resolve(undefined))
  })
  clearTimeout(timer)
  if (!port)
    throw new CannotJudgeError(`${program} did not start: ${complaint.trim().split('\n')[0] || 'it said nothing'}`)
  return { stop, call: (method, ...params) => call(`http://127.0.0.1:${port}`, method, params) }
}

async function call<Result>(url: string, method: string, params: unknown[]): Promise<Result> {
  try {
    const response = await fetch(url, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ jsonrpc: '2.0', id: 1, method, params }),
      signal: AbortSignal.timeout(PATIENCE_MS),
    })
    const { result, error } = (await response.json()) as { result: Result; error?: { message: string } }
    if (error) throw new Error(error.message)
    return result
  } catch (cause) {
    throw new CannotJudgeError(`anvil failed at ${method}: ${messageOf(cause)}`, { cause })
  }
}
