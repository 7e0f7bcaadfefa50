import { randomBytes, timingSafeEqual } from 'node:crypto'
import { once } from 'node:events'
import { createServer, type IncomingMessage } from 'node:http'
import type { AddressInfo } from 'node:net'
import { z } from 'zod'
import { InputError } from '../../base/errors.ts'
import { tryParseJson } from '../../base/try-json.ts'
import { type Control, packError } from './protocol.ts'

const BODY_BYTES_MAX = 2 * 1024 * 1024

/** The signal aborts when the caller hangs up. */
type ControlHandlers = {
  [Name in keyof Control]: (request: Control[Name]['request'], signal: AbortSignal) => Promise<Control[Name]['answer']>
}

interface ControlServer {
  port: number
  token: string
  /** Takes no more calls, and waits for the answers under way. */
  close(): Promise<void>
}

const call = z.discriminatedUnion('command', [
  z.object({ command: z.literal('status') }),
  z.object({ command: z.literal('do'), steps: z.string() }),
  z.object({ command: z.literal('down'), keepData: z.boolean() }),
])

/** Takes orders on loopback, from whoever has the token. */
export async function serveControl(handlers: ControlHandlers): Promise<ControlServer> {
  const token = randomBytes(32).toString('hex')
  const expected = Buffer.from(`Bearer ${token}`)
  const underWay = new Set<Promise<unknown>>()

  async function answer(request: IncomingMessage, signal: AbortSignal): Promise<unknown> {
    const { data } = call.safeParse(tryParseJson(await readBody(request)))
    if (data?.command === 'status') return handlers.status(data, signal)
    if (data?.command === 'do') return handlers.do(data, signal)
    if (data?.command === 'down') return handlers.down(data, signal)
    throw new InputError('the daemon does not know this command')
  }

  const server = createServer(async (request, response) => {
    const given = Buffer.from(request.headers.authorization ?? '')
    if (given.length !== expected.length || !timingSafeEqual(given, expected)) return response.writeHead(401).end()
    const hungUp = new AbortController()
    const closed = new Promise((resolve) => response.once('close', resolve))
    underWay.add(closed)
    closed.then(() => {
      underWay.delete(closed)
      hungUp.abort()
    })
    const body = await answer(request, hungUp.signal).then(
      (result) => ({ result }),
      (error) => ({ error: packError(error) }),
    )
    return response.writeHead(200, { 'content-type': 'application/json' }).end(JSON.stringify(body))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')

  return {
    port: (server.address() as AddressInfo).port,
    token,
    async close() {
      server.close()
      await Promise.all(underWay)
      server.closeAllConnections()
    },
  }
}

/** What is too long is read to its end all the same, so that the caller gets to hear why it is refused. */
async function readBody(request: IncomingMessage): Promise<string> {
  const chunks: Buffer[] = []
  let byteCount = 0
  for await (const chunk of request) {
    byteCount += chunk.length
    if (byteCount <= BODY_BYTES_MAX) chunks.push(chunk)
  }
  if (byteCount > BODY_BYTES_MAX) throw new InputError('the command is longer than the limit of 2 MiB')
  return Buffer.concat(chunks).toString()
}
