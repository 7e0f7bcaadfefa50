import { once } from 'node:events'
import { expect, it, onTestFinished } from 'vitest'
import { createProxyClient, postCalls } from '../../../../../harness/runtimes/docker/proxy/client.ts'
import { createControlServer } from '../../../../../harness/runtimes/docker/proxy/server.ts'

/** A control server before a proxy that only notes its calls, in one list for each tick in which any came. */
async function serve(onCall = () => {}) {
  const ticks = []
  let tick
  const note =
    (method) =>
    async (from, to, detail = undefined) => {
      if (!tick) {
        tick = []
        ticks.push(tick)
        queueMicrotask(() => {
          tick = undefined
        })
      }
      tick.push([method, from, to, detail])
      await onCall()
      return method === 'route' ? { host: `${from}-${to}`, port: detail.port + 1 } : undefined
    }
  const server = createControlServer({ route: note('route'), setFault: note('setFault'), reset: note('reset') }, 'key')
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => void server.close().closeAllConnections())
  const control = { host: '127.0.0.1', port: server.address().port }
  return { server, control, ticks, client: createProxyClient(control, 'key') }
}

it('applies the calls of one tick together and in order, and gives each its own answer', async () => {
  const { client, ticks } = await serve()
  const answers = await Promise.all([
    client.setFault('a', 'b', { cut: true }),
    client.route('a', 'b', { host: 'b', port: 1 }),
    client.reset('b', 'c'),
    Promise.resolve().then(() => client.route('c', 'a', { host: 'a', port: 5 })),
  ])
  expect(answers).toEqual([undefined, { host: 'a-b', port: 2 }, undefined, { host: 'c-a', port: 6 }])
  expect(ticks).toEqual([
    [
      ['setFault', 'a', 'b', { cut: true }],
      ['route', 'a', 'b', { host: 'b', port: 1 }],
      ['reset', 'b', 'c', undefined],
      ['route', 'c', 'a', { host: 'a', port: 5 }],
    ],
  ])
})

it('holds later calls back until the earlier ones are answered, even with a failure', async () => {
  const later = []
  const { client, ticks } = await serve(async () => {
    if (later.length > 0) return
    for (const to of ['c', 'd']) {
      later.push(client.reset('a', to))
      await new Promise(setImmediate)
    }
    throw new Error('no ports')
  })
  await expect(client.reset('a', 'b')).rejects.toThrow('the link proxy failed: status 400: no ports')
  await Promise.all(later)
  expect(ticks.map((calls) => calls.map(([, , to]) => to))).toEqual([['b'], ['c', 'd']])
})

it('does nothing for a wrong token or an unknown call', async () => {
  const { control, ticks } = await serve()
  await expect(createProxyClient(control, 'guess').reset('a', 'b')).rejects.toThrow('status 401')
  await expect(postCalls(control, { token: 'key', calls: [{ method: 'close' }] })).rejects.toThrow('unknown call')
  await expect(postCalls(control, { token: 'key', calls: null })).rejects.toThrow('status 400')
  expect(ticks).toEqual([])
})

it('cannot judge once the proxy is gone', async () => {
  const { client, server } = await serve(() => server.closeAllConnections())
  await expect(client.reset('a', 'b')).rejects.toMatchObject({ name: 'CannotJudgeError' })
})
