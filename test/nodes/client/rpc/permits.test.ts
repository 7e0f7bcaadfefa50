import { describe, expect, it } from 'vitest'
import { fromHex, toHex, toQuantity, toWord } from '../../../../base/hex.ts'
import { startClient } from '../../../../nodes/client/client.ts'
import { createRpcServer } from '../../../../nodes/client/rpc/server.ts'
import { forksUpTo, testGenesis } from '../chain/test-chain.ts'
import { extraDataOf } from '../qbft/test-committee.ts'
import { createTestWorld } from '../test-host.ts'
import { addressOfByte, BOX, BOX_CODE, refusal, request, startNode } from './test-node.ts'

const ask = async (session, ...args) => JSON.parse(await session.handle(JSON.stringify(request(...args))))

describe('heavy calls', () => {
  /** Each call runs until its entry in `finish` is called. */
  function setUp() {
    const world = createTestWorld()
    const started = []
    const finish = []
    function held([label]) {
      started.push({ label, atMs: world.nowMs() })
      return new Promise((resolve, reject) => finish.push({ resolve, reject }))
    }
    const methods = { eth_call: held, debug_getModifiedAccountsByHash: held, eth_chainId: () => '0x1' }
    const server = createRpcServer({ host: world.host('node'), methods })
    const labels = () => world.advance(100).then(() => started.map(({ label }) => label))
    return { server, started, finish, labels }
  }

  it('run four at a time, in order, each after a turn of the host', async () => {
    const { server, started, finish, labels } = setUp()
    for (const label of 'abcdefg') void ask(server, 'eth_call', [label])
    expect(await labels()).toEqual([...'abcd'])
    expect(server.stats()).toMatchObject({ heavyRunning: 4, heavyWaiting: 3 })
    expect((await ask(server, 'eth_chainId')).result).toBe('0x1')
    finish[2].resolve()
    finish[0].reject(new Error('a failure gives its permit back too'))
    expect(await labels()).toEqual([...'abcdef'])
    expect(new Set([0, ...started.map(({ atMs }) => atMs)]).size).toBe(7)
  })

  it('are refused when 1,000 wait, and taken again when there is room', async () => {
    const { server, finish, labels } = setUp()
    for (let count = 0; count < 4; count++) void ask(server, 'eth_call')
    await labels()
    for (let count = 0; count < 1000; count++) void ask(server, 'eth_call')
    expect((await ask(server, 'eth_call')).error).toEqual(refusal(-32005, '1000 heavy calls are waiting'))
    finish[0].resolve()
    await labels()
    expect(server.stats().heavyWaiting).toBe(999)
    void ask(server, 'eth_call')
    expect(server.stats().heavyWaiting).toBe(1000)
  })

  it('are dropped if their session closes while they wait', async () => {
    const { server, labels } = setUp()
    const session = server.open()
    const answer = ask(session, 'eth_call', ['left'])
    void ask(server, 'eth_call', ['stayed'])
    session.close()
    expect(await labels()).toEqual(['stayed'])
    expect((await answer).error.code).toBe(-32000)
  })

  it('include the modified accounts of a range, but not of one block', async () => {
    const { server } = setUp()
    for (const params of [['a'], ['a', null], ['a', 'b']]) void ask(server, 'debug_getModifiedAccountsByHash', params)
    expect(server.stats().heavyWaiting).toBe(1)
  })
})

describe('a long call', () => {
  const [LOOP, HASHER, RECURSER, OUTER] = ['a1', 'a2', 'a3', 'a4'].map(addressOfByte)
  const BLAKE2F = `0x${'00'.repeat(19)}09`
  const callOf = (target) => `${'6000'.repeat(5)}${target}5af1`
  const alloc = [
    [BOX, { code: BOX_CODE }],
    [LOOP, { code: '0x5b600056' }],
    // Neither of these two has a jump.
    [HASHER, { code: `0x${'6201000060002050'.repeat(100)}` }],
    [RECURSER, { code: `0x${callOf('30').repeat(2)}` }],
    [OUTER, { code: `0x${callOf(`73${LOOP.slice(2)}`)}` }],
  ]
  const blake2f = (rounds, last = '01') => `0x${toWord(rounds).slice(-8)}${'00'.repeat(208)}${last}`

  it.each(['eth_call', 'eth_estimateGas'])('in %s lets blocks be made, and is aborted after 10s', async (method) => {
    const world = createTestWorld()
    const { privateKey, address } = world.key('v0')
    const header = { extraData: extraDataOf({ validators: [address] }), gasLimit: 50_000_000n }
    const host = world.host('v0')
    // A slow machine, on which little gas takes long.
    const slow = { ...host, yield: () => new Promise((resolve) => host.clock.after(250, resolve)) }
    const config = { genesis: testGenesis({ alloc, header }), validatorKey: privateKey, clientVersion: 'test' }
    const { rpc } = await world.drive(() => startClient(slow, config))
    const height = async () => Number((await ask(rpc, 'eth_blockNumber')).result)

    const { error } = await world.drive(() => ask(rpc, method, [{ to: OUTER }]))
    expect(error).toEqual(refusal(-32005, 'execution aborted: it ran for more than 10s'))
    expect(await height()).toBeGreaterThanOrEqual(5)
    expect((await world.drive(() => ask(rpc, 'eth_call', [{ to: BOX }]))).result).toBe(toWord(0))
    expect(world.errors).toEqual([])
  })

  it.each(['byzantium', 'osaka'])('pauses, and has the outcome that it has in a block, under %s', async (fork) => {
    const { chain } = await startNode({ genesis: testGenesis({ alloc, forks: forksUpTo(fork) }) })
    async function pausesIn(call) {
      let pauses = 0
      const paused = await chain.call({ ...call, pause: async () => void pauses++ }, chain.genesisHash)
      const counted = pauses
      expect(paused).toEqual(await chain.call(call, chain.genesisHash))
      expect(pauses).toBe(counted)
      return pauses
    }
    for (const to of [LOOP, HASHER, RECURSER, OUTER]) expect(await pausesIn({ to, gas: 300_000n })).toBeGreaterThan(3)
    expect(await pausesIn({ to: BOX, data: fromHex(toWord(1)) })).toBe(0)
    for (const data of [blake2f(12), blake2f(12, '02')]) await pausesIn({ to: BLAKE2F, data: fromHex(data) })
  })

  it('is refused a precompile that would use over a million gas at once', async () => {
    const { call, chain } = await startNode()
    const long = { to: BLAKE2F, data: blake2f(1_000_001) }
    await expect(call('eth_call', long)).rejects.toMatchObject(refusal(-32005, 'needs more than 1000000 gas'))
    const starved = call('eth_call', { ...long, gas: toQuantity(500_000) })
    await expect(starved).rejects.toMatchObject(refusal(-32000, 'out of gas'))
    const { output } = await chain.call({ to: BLAKE2F, data: fromHex(blake2f(12)) }, chain.genesisHash)
    expect(await call('eth_call', { to: BLAKE2F, data: blake2f(12) })).toBe(toHex(output))
  })
})
