import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { z } from 'zod'
import { RpcError } from '../../../../nodes/client/rpc/errors.ts'
import { address, method, quantity } from '../../../../nodes/client/rpc/params.ts'
import { createRpcServer } from '../../../../nodes/client/rpc/server.ts'
import { createTestWorld } from '../test-host.ts'

function setUp() {
  const logs = []
  const notes = []
  const time = { nowMs: 0, yields: 0 }
  const server = createRpcServer({
    host: {
      ...createTestWorld().host('node'),
      clock: { monotonicMs: () => time.nowMs },
      yield: async () => void time.yields++,
      log: (level, _message, fields) => logs.push({ level, ...fields }),
    },
    methods: {
      test_echo: (params) => params[0],
      test_note: async (params) => {
        for (let turn = 0; turn < params[1]; turn++) await undefined
        return notes.push(params[0])
      },
      test_take: ([durationMs]) => {
        time.nowMs += durationMs
        return time.yields
      },
      test_pay: method([address, z.strictObject({ amounts: z.array(quantity) }).optional()], (to) => to),
      test_refuse: () => Promise.reject(new RpcError(3, 'no', '0x12')),
      fault_throw: () => {
        throw new TypeError('broken')
      },
      fault_bigint: () => 1n,
      fault_huge: () => 'x'.repeat(64 * 1024 * 1024),
    },
  })
  const send = async (message) => JSON.parse((await server.handle(JSON.stringify(message))) ?? '"no answer"')
  return { server, send, logs, notes }
}

const request = (method, params?, id = 1) => ({ jsonrpc: '2.0', id, method, params })
const notification = (method, params?) => ({ jsonrpc: '2.0', method, params })
const SOMEONE = `0x${'Ab'.repeat(20)}`

describe('the JSON-RPC envelope', () => {
  it.each([7, 0, 'seven', null])('answers under the id %j', async (id) => {
    expect(await setUp().send(request('test_echo', [false], id))).toEqual({ jsonrpc: '2.0', id, result: false })
  })

  it.each([undefined, null, []])('takes params %j as none, and answers undefined as null', async (params) => {
    expect(await setUp().send(request('test_echo', params))).toEqual({ jsonrpc: '2.0', id: 1, result: null })
  })

  it.each(['', '{', '[{"jsonrpc":"2.0"},'])('calls %j a parse error', async (body) => {
    expect(JSON.parse(await setUp().server.handle(body))).toMatchObject({ id: null, error: { code: -32700 } })
  })

  it.each([
    [null, null, 'expected an object'],
    [[], null, 'the batch is empty'],
    [{ id: 4, method: 'test_echo' }, 4, 'jsonrpc must be'],
    [request('test_echo', [], {}), null, 'id must be'],
    [request(5), 1, 'method must be'],
    [notification(5), null, 'method must be'],
    [request('test_echo', 'text'), 1, 'params must be'],
  ])('calls %j an invalid request', async (message, id, reason) => {
    expect(await setUp().send(message)).toMatchObject({
      id,
      error: { code: -32600, message: expect.stringContaining(reason) },
    })
  })

  it.each(['test_none', '__proto__', 'constructor', 'toString', ''])('does not find the method %j', async (name) => {
    expect((await setUp().send(request(name))).error.code).toBe(-32601)
  })

  it('passes an RpcError on with its data, and does not log it', async () => {
    const { send, logs } = setUp()
    expect((await send(request('test_refuse'))).error).toEqual({ code: 3, message: 'no', data: '0x12' })
    expect(logs).toEqual([])
  })

  it.each(['fault_throw', 'fault_bigint'])('logs %s as an internal error', async (name) => {
    const { send, logs } = setUp()
    expect((await send(request(name))).error.code).toBe(-32603)
    expect(logs).toEqual([{ level: 'error', method: name, error: expect.any(String) }])
  })

  it('runs a notification and never answers it', async () => {
    const { send, notes } = setUp()
    expect(await send(notification('test_note', ['a']))).toBe('no answer')
    expect(await send([notification('test_none'), notification('fault_throw')])).toBe('no answer')
    expect(notes).toEqual(['a'])
  })

  it('lists the namespaces that it serves', async () => {
    expect((await setUp().send(request('rpc_modules'))).result).toEqual({
      debug: '1.0',
      eth: '1.0',
      test: '1.0',
      fault: '1.0',
      rpc: '1.0',
    })
  })

  it('gives any JSON value an error or no answer', async () => {
    const { send } = setUp()
    const nearly = fc.record({ jsonrpc: fc.constant('2.0'), id: fc.jsonValue(), method: fc.jsonValue() })
    const property = fc.asyncProperty(fc.oneof(fc.jsonValue(), nearly), async (message) => {
      for (const answer of [await send(message)].flat()) expect([-32600, -32601]).toContain(answer.error.code)
    })
    await fc.assert(property, { seed: 1, numRuns: 200 })
  })
})

describe('a batch', () => {
  it('runs in order, and answers each request by itself', async () => {
    const { send, notes } = setUp()
    const answers = await send([
      request('test_note', ['slow', 20], 1),
      notification('test_note', ['fast']),
      [],
      request('test_refuse', [], 2),
    ])
    expect(notes).toEqual(['slow', 'fast'])
    expect(answers).toMatchObject([{ id: 1, result: 1 }, { error: { code: -32600 } }, { id: 2, error: { code: 3 } }])
  })

  it('holds 1000 requests, and is refused whole with more', async () => {
    const { send, notes } = setUp()
    expect(await send(Array(1001).fill(request('test_note', ['a'])))).toMatchObject({ error: { code: -32005 } })
    expect(notes).toEqual([])
    expect(await send(Array(1000).fill(request('test_note', ['a'])))).toHaveLength(1000)
  })

  it('lets other work run after 32 requests, or sooner if they are slow', async () => {
    const yieldsSeen = async (count, durationMs) =>
      (await setUp().send(Array(count).fill(request('test_take', [durationMs])))).map(({ result }) => result)
    expect(await yieldsSeen(65, 0)).toEqual([...Array(32).fill(0), ...Array(32).fill(1), 2])
    expect(await yieldsSeen(5, 6)).toEqual([0, 0, 1, 1, 2])
  })

  it('runs nothing more once its answers are too long', async () => {
    const { send, notes } = setUp()
    const [, refused] = await send([request('fault_huge'), request('test_note', ['a'], 2)])
    expect(refused).toMatchObject({ id: 2, error: { code: -32005 } })
    expect(notes).toEqual([])
  })
})

describe('a session', () => {
  const ask = async (session, ...args) => JSON.parse(await session.handle(JSON.stringify(request(...args))))

  it('sees only its namespaces, and rpc', async () => {
    const session = setUp().server.open({ namespaces: ['test'], notify: async () => {} })
    expect((await ask(session, 'rpc_modules')).result).toEqual({ test: '1.0', rpc: '1.0' })
    expect((await ask(session, 'test_echo', [1])).result).toBe(1)
    for (const name of ['fault_throw', 'eth_newBlockFilter', 'eth_subscribe', 'eth_unsubscribe'])
      expect((await ask(session, name)).error.code).toBe(-32601)
  })

  it('runs nothing once it is closed, and leaves the others open until the server closes', async () => {
    const { server, notes } = setUp()
    const session = server.open()
    const batch = session.handle(JSON.stringify([request('test_note', ['a', 5]), request('test_note', ['b'])]))
    session.close()
    expect(JSON.parse(await batch)).toMatchObject([{ result: 1 }, { error: { code: -32000 } }])
    await ask(server, 'test_note', ['c'])
    server.close()
    await ask(server, 'test_note', ['d'])
    expect(notes).toEqual(['a', 'c'])
  })
})

describe('parameters', () => {
  it('come in lower case, and null is one left out', async () => {
    expect((await setUp().send(request('test_pay', [SOMEONE, null, null]))).result).toBe(SOMEONE.toLowerCase())
  })

  it.each([
    [[], 'missing argument 0: expected an address of 20 bytes'],
    [['0x12'], 'invalid argument 0: expected an address of 20 bytes'],
    [[SOMEONE, { amounts: ['0x1', '0x01'] }], 'invalid argument 1 (amounts[1]): expected a quantity'],
    [[SOMEONE, { amounts: [`0x1${'0'.repeat(64)}`] }], 'at most 256 bits'],
    [[SOMEONE, { amounts: [], memo: 1 }], 'invalid argument 1: Unrecognized key: "memo"'],
    [[SOMEONE, null, {}], 'invalid argument 2: not supported'],
    [{ to: SOMEONE }, 'named parameters are not supported'],
  ])('%j are refused by position and field', async (params, message) => {
    const { error } = await setUp().send(request('test_pay', params))
    expect(error).toEqual({ code: -32602, message: expect.stringContaining(message) })
  })
})
