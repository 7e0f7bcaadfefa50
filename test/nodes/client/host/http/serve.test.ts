import { once } from 'node:events'
import { Agent } from 'node:http'
import { connect as connectTcp } from 'node:net'
import { describe, expect, it, onTestFinished } from 'vitest'
import { InputError } from '../../../../../base/errors.ts'
import { serveRpc } from '../../../../../nodes/client/host/http/serve.ts'
import { request } from '../../rpc/test-node.ts'
import { startEndpoint, until } from './test-endpoint.ts'

const CHAIN_ID_ANSWER = '{"jsonrpc":"2.0","id":1,"result":"0x539"}'
const bodyOf = (...args) => JSON.stringify(request(...args))

function keptAlive() {
  const agent = new Agent({ keepAlive: true, maxSockets: 1 })
  onTestFinished(() => agent.destroy())
  return agent
}

describe('HTTP', () => {
  it('answers on a connection that it keeps for ten minutes', async () => {
    const { post } = await startEndpoint()
    const agent = keptAlive()
    const headers = { 'content-type': 'application/json', 'keep-alive': 'timeout=600' }
    expect(await post({ agent })).toMatchObject({ status: 200, headers, body: CHAIN_ID_ANSWER })
    expect(await post({ agent })).toMatchObject({ reused: true, body: CHAIN_ID_ANSWER })
  })

  it.each([
    [200, { headers: { 'content-type': 'Application/JSON; charset=utf-8' } }, '0x539'],
    [200, { body: '{' }, '-32700'],
    [200, { body: bodyOf('eth_subscribe', ['newHeads']) }, 'notifications not supported'],
    [200, { body: bodyOf('rpc_modules') }, '{"eth":"1.0","web3":"1.0","test":"1.0","rpc":"1.0"}'],
    [204, { body: '{"jsonrpc":"2.0","method":"eth_chainId"}' }, ''],
    [405, { method: 'GET', body: '' }, 'POST'],
    [405, { method: 'PUT' }, 'POST'],
    [415, { headers: { 'content-type': 'text/plain' } }, 'application/json'],
    [415, { headers: { 'content-type': 'text/plain; application/json' } }, 'application/json'],
    [415, { headers: { 'content-encoding': 'gzip' } }, 'compressed'],
  ])('gives %i to %j', async (status, options, text) => {
    const { post } = await startEndpoint()
    expect(await post(options)).toMatchObject({ status, body: expect.stringContaining(text) })
  })

  it('answers a request that offers HTTP/2, and the next on that connection', async () => {
    const { post } = await startEndpoint()
    const options = { agent: keptAlive(), headers: { connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c' } }
    expect(await post(options)).toMatchObject({ body: CHAIN_ID_ANSWER })
    expect(await post(options)).toMatchObject({ body: CHAIN_ID_ANSWER, reused: true })
  })

  it('takes a body of 16 MiB and no more, whether or not its length is declared', async () => {
    const { post } = await startEndpoint()
    const agent = keptAlive()
    const full = bodyOf('eth_chainId').padEnd(16 * 1024 * 1024)
    for (const body of [`${full} `, [full, ' ']]) expect(await post({ body, agent })).toMatchObject({ status: 413 })
    expect(await post({ body: full, agent })).toMatchObject({ body: CHAIN_ID_ANSWER })
  })

  it('gives 503 while too many requests are in flight', async () => {
    const { post, held } = await startEndpoint({ limits: { httpRequests: 2 } })
    const answers = [1, 2].map(() => post({ body: bodyOf('test_hold') }))
    await until(() => held.length === 2)
    expect(await post()).toMatchObject({ status: 503, headers: { 'retry-after': '1' } })
    for (const release of held) release()
    await Promise.all(answers)
    expect(await post()).toMatchObject({ status: 200 })
  })

  it('frees the place of a caller who leaves halfway through its body', async () => {
    const { post, port } = await startEndpoint({ limits: { httpRequests: 1 } })
    const socket = connectTcp(port, '127.0.0.1')
    const fields = 'host: localhost\r\ncontent-type: application/json\r\ncontent-length: 9\r\nexpect: 100-continue'
    socket.write(`POST / HTTP/1.1\r\n${fields}\r\n\r\n{`)
    await once(socket, 'data')
    expect(await post()).toMatchObject({ status: 503 })
    socket.destroy()
    await until(async () => (await post()).status === 200)
  })

  it('answers others in the middle of a long call', async () => {
    const { post, rpc } = await startEndpoint()
    const loop = post({ body: bodyOf('eth_call', [{ data: '0x5b5f56', gas: '0x200000' }]) })
    while (rpc.stats().heavyRunning === 0) await new Promise(setImmediate)
    expect(await post()).toMatchObject({ body: CHAIN_ID_ANSWER })
    expect(rpc.stats().heavyRunning).toBe(1)
    expect((await loop).body).toContain('out of gas')
  })
})

describe('a WebSocket', () => {
  it('takes batches, survives what is not JSON, answers pings, and sees only the namespaces of its port', async () => {
    const { socket, heard, ask } = await (await startEndpoint()).connect()
    socket.send('{')
    socket.send(Buffer.from(`[${bodyOf('eth_chainId')}]`))
    expect((await ask('txpool_status')).error.code).toBe(-32601)
    expect(heard.slice(0, 2)).toMatchObject([{ error: { code: -32700 } }, [{ result: '0x539' }]])
    const pongs = []
    socket.on('pong', (data) => pongs.push(String(data)))
    for (const data of 'abc') socket.ping(data)
    await until(() => pongs.includes('c'))
  })

  it('is closed for a message that is too long, with its subscriptions', async () => {
    const { connect, rpc } = await startEndpoint({ limits: { messageBytes: 100 } })
    const { socket, closed, ask } = await connect()
    await ask('eth_subscribe', ['newHeads'])
    expect(rpc.stats().listeners).toBe(1)
    socket.send(' '.repeat(101))
    expect(await closed).toBe(1009)
    expect(rpc.stats().listeners).toBe(0)
  })

  it('loses its subscriptions when the caller goes', async () => {
    const { connect, rpc } = await startEndpoint()
    const { socket, ask } = await connect()
    await ask('eth_subscribe', ['newHeads'])
    socket.terminate()
    await until(() => rpc.stats().listeners === 0)
  })

  it('runs only so many requests at once, and the others in their turn', async () => {
    const { connect, held } = await startEndpoint({ limits: { webSocketRequests: 2 } })
    const [busy, other] = [await connect(), await connect()]
    for (let id = 0; id < 5; id++) busy.send('test_hold', [], id)
    await until(() => held.length === 2)
    for (let count = 0; count < 5; count++) await other.ask('eth_chainId')
    expect(held).toHaveLength(2)
    for (let id = 0; id < 5; id++) (await until(() => held[id]))()
    await busy.ask('eth_chainId')
    expect(busy.heard.slice(0, 5).map(({ id }) => id)).toEqual([0, 1, 2, 3, 4])
  })

  it('that is not read has its subscription ended, and learns of it when it reads again', async () => {
    let publish
    function heads(given) {
      publish = given
      return () => {}
    }
    const { connect, rpc } = await startEndpoint({ feeds: { heads } })
    const { socket, heard, ask } = await connect()
    const { result: id } = await ask('eth_subscribe', ['newHeads'])
    socket.pause()
    const messages = Array(100).fill('x'.repeat(10_000))
    await until(() => {
      publish(() => messages)
      return rpc.stats().laggedListeners === 1
    })
    expect(rpc.stats()).toMatchObject({ listeners: 0, deepestQueue: 10_000 })
    socket.resume()
    await ask('eth_chainId')
    expect(heard.at(-2).params).toMatchObject({ subscription: id, error: { code: -32005 } })
  })
})

describe('a port', () => {
  it('serves only the transports that it is given', async () => {
    await expect((await startEndpoint({ webSocket: false })).connect()).rejects.toThrow('405')
    const { post, connect } = await startEndpoint({ http: false })
    expect(await post()).toMatchObject({ status: 426 })
    expect((await (await connect()).ask('eth_chainId')).result).toBe('0x539')
  })

  it('drops a connection beyond its limit, WebSockets included', async () => {
    const { post, connect } = await startEndpoint({ limits: { connections: 2 } })
    const [first] = [await connect(), await connect()]
    await expect(post()).rejects.toThrow(/ECONNRESET|hang up|EPIPE/)
    first.socket.close()
    expect(await until(() => post().catch(() => false))).toMatchObject({ status: 200 })
  })

  it('closes with requests and subscribers under way, and is free again', async () => {
    const { post, connect, close, held, rpc, settings, port } = await startEndpoint()
    const [reading, stalled] = [await connect(), await connect()]
    await stalled.ask('eth_subscribe', ['newHeads'])
    stalled.socket.pause()
    const cut = expect(post({ body: bodyOf('test_hold') })).rejects.toThrow()
    await until(() => held.length === 1)
    await close()
    await cut
    expect(await reading.closed).toBe(1001)
    expect(rpc.stats().listeners).toBe(0)
    stalled.socket.terminate()
    await (await serveRpc({ ...settings, port })).close()
  })

  it('is refused by name if it is in use, or given an unknown namespace', async () => {
    const { settings, port } = await startEndpoint()
    await expect(serveRpc({ ...settings, port })).rejects.toThrow(
      expect.objectContaining({
        name: 'InputError',
        message: `cannot serve RPC on 127.0.0.1:${port}: the port is in use`,
      }),
    )
    const unknown = await serveRpc({ ...settings, namespaces: ['eth', 'miner'] }).catch((error) => error)
    expect(unknown).toBeInstanceOf(InputError)
    expect(unknown).toMatchObject({
      message: expect.stringContaining('miner'),
      details: [expect.stringContaining('debug, eth, net, rpc')],
    })
  })
})
