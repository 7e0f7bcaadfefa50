import { once } from 'node:events'
import { createServer } from 'node:http'
import { json } from 'node:stream/consumers'
import { expect, onTestFinished, test } from 'vitest'
import { RpcClient } from '../../../../harness/runtimes/live/rpc-client.ts'

const answerOne = ({ id, method, params }) =>
  method === 'echo' ? { id, result: params[0] } : { id, error: { code: -32601, message: 'no such method', data: 5 } }
const answer = (body, response) =>
  response.end(JSON.stringify(Array.isArray(body) ? body.map(answerOne).reverse() : answerOne(body)))
const unreachable = (reason) => ({ name: 'NodeUnreachableError', message: `v0 did not answer echo: ${reason}` })

async function connected(handle = answer, timeoutMs = 3_600_000) {
  const seen = { sockets: [], bodies: [] }
  const server = createServer(async (request, response) => {
    const body = await json(request)
    seen.bodies.push(body)
    handle(body, response)
  })
  server.on('connection', (socket) => seen.sockets.push(socket))
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const client = new RpcClient('v0', { address: { host: '127.0.0.1', port: server.address().port }, timeoutMs })
  onTestFinished(() => {
    client.close('done')
    server.close().closeAllConnections()
  })
  return { client, seen, server, echo: (value) => client.call('echo', [value]) }
}

const range = (length) => Array.from({ length }, (_, index) => index)

test('calls of one turn go in bounded batches over few connections, and each gets its own answer', async () => {
  const { echo, seen } = await connected()
  expect(await Promise.all(range(2500).map(echo))).toEqual(range(2500))
  expect(seen.bodies.map(({ length }) => length)).toEqual(range(25).map(() => 100))
  expect(seen.sockets).toHaveLength(8)
})

test('large calls travel alone, on a connection that is kept', async () => {
  const { echo, seen } = await connected()
  await echo(1)
  await echo(2)
  expect(seen.sockets).toHaveLength(1)
  await Promise.all([echo('x'.repeat(300_000)), echo('y'.repeat(300_000))])
  expect(seen.bodies.map(Array.isArray)).toEqual([false, false, false, false])
})

test('an error in a batch fails its call alone', async () => {
  const { client, echo } = await connected()
  expect(await Promise.allSettled([client.call('other', []), echo(null)])).toMatchObject([
    { reason: { name: 'RpcAnswerError', code: -32601, message: 'no such method', data: 5 } },
    { value: null },
  ])
})

test('a refusal of the whole request is the answer to each call', async () => {
  const refusal = JSON.stringify({ id: null, error: { code: -32600, message: 'too large' } })
  const { echo } = await connected((_body, response) => response.writeHead(413).end(refusal))
  const reason = { name: 'RpcAnswerError', message: 'too large' }
  expect(await Promise.allSettled([echo(1), echo(2)])).toMatchObject([{ reason }, { reason }])
})

test.each(['busy', 'null', '[]', '{"id":99,"result":1}'])('the body %s is no answer', async (text) => {
  const { echo } = await connected((_body, response) => response.writeHead(503).end(text))
  await expect(echo(1)).rejects.toMatchObject(unreachable(`it sent HTTP 503 with ${JSON.stringify(text)}`))
})

test('an answer that breaks off is none, and is not asked for again', async () => {
  const { echo, seen } = await connected((body, response) =>
    body.params[0] === 1 ? answer(body, response) : response.write('{"id"', () => response.destroy()),
  )
  await echo(1)
  await expect(echo(2)).rejects.toMatchObject(unreachable('its answer broke off'))
  expect(seen.bodies).toHaveLength(2)
})

test('connections that went stale, all of them, do not look like a dead node', async () => {
  const stale = new Set()
  const { echo, seen } = await connected((body, response) =>
    stale.has(response.socket) ? response.destroy() : answer(body, response),
  )
  await Promise.all(range(800).map(echo))
  for (const socket of seen.sockets) stale.add(socket)
  expect(await echo('again')).toBe('again')
  expect(seen.sockets).toHaveLength(9)
})

test('a node that drops a new connection is unreachable', async () => {
  const { echo, seen } = await connected((_body, response) => response.destroy())
  await expect(echo(1)).rejects.toMatchObject(unreachable('socket hang up'))
  expect(seen.sockets).toHaveLength(1)
})

test('calls time out, also those that wait for a connection', async () => {
  const { echo } = await connected(() => undefined, 30)
  const results = await Promise.allSettled(range(1000).map(echo))
  expect(results).toMatchObject(range(1000).map(() => ({ reason: unreachable('it timed out after 30ms') })))
})

test('close fails the calls that are sent, waiting, unsent and still to come', async () => {
  const { client, echo, server } = await connected(() => undefined)
  const calls = range(1000).map(echo)
  await once(server, 'request')
  calls.push(echo('unsent'))
  client.close('it went down')
  calls.push(echo('later'))
  expect(await Promise.allSettled(calls)).toMatchObject(calls.map(() => ({ reason: unreachable('it went down') })))
})
