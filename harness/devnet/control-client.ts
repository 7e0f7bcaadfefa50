import { once } from 'node:events'
import { type IncomingMessage, request } from 'node:http'
import { json } from 'node:stream/consumers'
import { formatDuration } from '../../base/duration.ts'
import { CannotJudgeError, messageOf } from '../../base/errors.ts'
import { findDevnet, notUpError } from './find-devnet.ts'
import { commandFor, type DevnetFolder } from './folder.ts'
import { type Control, type SentError, unpackError } from './protocol.ts'

/** A step takes as long as it says, and containers take a while to remove. */
const PATIENCE_MS = { status: 30_000, do: undefined, down: 180_000 }

/** Gives a devnet's daemon an order. Throws what the daemon throws, or why it cannot be asked. */
export async function askDaemon<Name extends keyof Control>(
  folder: DevnetFolder,
  command: Name,
  args: Control[Name]['request'],
  signal?: AbortSignal,
): Promise<Control[Name]['answer']> {
  const found = findDevnet(folder)
  if (found.condition !== 'running' || !found.lease.control) throw notUpError(folder, found)
  const { pid, control } = found.lease

  const body = await post(control, { command, ...args }, { signal, timeoutMs: PATIENCE_MS[command] }).catch((cause) => {
    if (signal?.aborted) throw new CannotJudgeError('interrupted: no further step begins, and what was done stays')
    const now = findDevnet(folder)
    if (now.condition === 'dead') throw notUpError(folder, now)
    throw new CannotJudgeError(`the daemon of the devnet "${folder.name}" does not answer: ${messageOf(cause)}`, {
      cause,
      details: [`if it hangs, kill its process (pid ${pid}) and then run \`${commandFor(folder, 'down')}\``],
    })
  })
  const answer = body as { result: Control[Name]['answer'] } | { error: SentError }
  if ('error' in answer) throw unpackError(answer.error)
  return answer.result
}

/** Not `fetch`, which gives up on any answer after five minutes. */
async function post(
  { port, token }: { port: number; token: string },
  body: object,
  { signal, timeoutMs }: { signal?: AbortSignal; timeoutMs?: number },
): Promise<unknown> {
  const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' }
  const call = request({ host: '127.0.0.1', port, method: 'POST', headers, agent: false, signal })
  if (timeoutMs) call.setTimeout(timeoutMs, () => call.destroy(new Error(`${formatDuration(timeoutMs)} have passed`)))
  const answered = once(call, 'response')
  // An error after the response has begun also ends the reading of its body.
  call.on('error', () => {}).end(JSON.stringify(body))
  const [response] = (await answered) as [IncomingMessage]
  if (response.statusCode === 200) return json(response)
  response.destroy()
  throw new Error(`it refused the call with status ${response.statusCode}`)
}
