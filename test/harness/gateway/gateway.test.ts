import { expect, it } from 'vitest'
import { Gateway } from '../../../harness/gateway/gateway.ts'
import { devnet } from '../../../harness/index.ts'
import { NodeUnreachableError, NotSentError } from '../../../harness/runner/errors.ts'
import { objections, simulate } from '../../simulate.ts'
import { rpc } from '../../workplace.ts'

const lost = () => {
  throw new NodeUnreachableError('the connection was reset')
}

/** A gateway before two nodes, which answer each call with their own name unless they are given an `answer`. */
async function bench() {
  const clock = { nowMs: 0 }
  const nodes = { a: { height: 10, calls: [] }, b: { height: 10, calls: [] } }
  async function visit(name, body) {
    const node = nodes[name]
    if (node.isDown) throw new NotSentError('it is not running')
    const [, request] = JSON.parse(body)
    if (request?.params?.[1] === false)
      return JSON.stringify([
        { id: 0, result: '0x0' },
        { id: 1, result: null },
      ])
    if (request) node.calls.push(request.method)
    clock.nowMs += node.delayMs ?? 0
    const answer = request && { id: 1, ...(node.answer?.() ?? { result: name }) }
    return JSON.stringify([{ id: 0, result: `0x${node.height.toString(16)}` }, ...(answer ? [answer] : [])])
  }
  const gateway = new Gateway(
    { lagBlocksMax: 3, timeoutMs: 1000 },
    { nowMs: () => clock.nowMs, after: () => () => {}, visit },
  )
  for (const name of Object.keys(nodes)) gateway.add(name)
  async function look() {
    const done = new AbortController()
    await gateway.watch(() => new Promise(setImmediate).then(() => done.abort()), done.signal)
  }
  await look()
  async function ask(method, ...params) {
    const { result, error } = JSON.parse(
      await gateway.handle(JSON.stringify({ jsonrpc: '2.0', id: 7, method, params })),
    )
    return error ?? result
  }
  return { ...nodes, clock, gateway, look, ask }
}

it('repeats a read on another node, but no call that may have been carried out', async () => {
  for (const [method, outcome] of [
    ['eth_call', 'b'],
    ['eth_sendRawTransaction', { code: -32002, message: expect.stringContaining('not sent again') }],
    ['some_newMethod', { code: -32002, message: expect.stringContaining('not sent again') }],
  ]) {
    const { a, ask } = await bench()
    a.answer = lost
    expect(await ask(method)).toEqual(outcome)
  }
})

it('sends a transaction on if it never left', async () => {
  const { a, ask } = await bench()
  a.isDown = true
  expect(await ask('eth_sendRawTransaction')).toBe('b')
})

it('takes from a node that has just fallen back its word on a transaction, and no news of a filter', async () => {
  const { a, b, look, ask } = await bench()
  const filter = await ask('eth_newBlockFilter')
  a.height = 6
  expect(await ask('eth_sendRawTransaction')).toBe('a')
  expect(await ask('eth_getFilterChanges', filter)).toMatchObject({ message: 'filter not found' })
  a.height = 10
  await look()
  expect(await ask('eth_uninstallFilter', filter)).toBe(false)
  expect(b.calls).toEqual([])
})

it("passes the caller's own error on, and looks elsewhere for pruned data", async () => {
  const { a, b, ask } = await bench()
  a.answer = () => ({ error: { code: 3, message: 'execution reverted', data: '0x01' } })
  expect(await ask('eth_call')).toEqual(a.answer().error)
  expect(b.calls).toEqual([])
  a.answer = () => ({ error: { code: 4444, message: 'pruned' } })
  expect(await ask('eth_getBalance')).toBe('b')
  b.answer = a.answer
  expect(await ask('eth_getBalance')).toMatchObject({ code: 4444 })
})

it('never serves from a node that is too far behind, even the last one, or one that has just fallen back', async () => {
  const { a, b, gateway, ask } = await bench()
  a.height = 6
  expect(await ask('eth_call')).toBe('b')
  b.isDown = true
  for (let count = 0; count < 3; count++)
    expect(await ask('eth_call')).toMatchObject({ message: expect.stringContaining('a: it is 4 blocks behind') })
  expect(gateway.unreadiness()).toBeDefined()
  a.height = 7
  expect(await ask('eth_call')).toBe('a')
})

it('prefers the quicker node, unless it lacks the block', async () => {
  const { a, b, look, ask } = await bench()
  Object.assign(a, { delayMs: 2000, height: 11 })
  await ask('eth_call')
  await ask('eth_getBlockByNumber', '0xb')
  expect(await ask('eth_call')).toBe('b')
  expect(await ask('eth_getBlockByNumber', '0xb')).toBe('a')
  a.delayMs = 0
  b.height = 9
  for (let count = 0; count < 12; count++) await look()
  expect(await ask('eth_call')).toBe('a')
})

it('opens its breaker at three failures, and closes it by a later look', async () => {
  const { a, b, clock, look, ask } = await bench()
  a.answer = lost
  b.isDown = true
  for (let count = 0; count < 6; count++) await ask('eth_call')
  expect(a.calls).toHaveLength(3)
  a.answer = undefined
  await look()
  expect(await ask('eth_call')).toMatchObject({ message: expect.stringContaining('a: its breaker is open') })
  clock.nowMs += 2000
  await look()
  expect(await ask('eth_call')).toBe('a')
})

it('keeps a filter on its node, and says when that is gone', async () => {
  const { a, b, ask } = await bench()
  const filter = await ask('eth_newBlockFilter')
  expect(await ask('eth_getFilterChanges', filter)).toBe('a')
  a.isDown = true
  expect(await ask('eth_getFilterChanges', filter)).toMatchObject({ message: 'filter not found' })
  expect(b.calls).toEqual([])
})

it('finds no filter by an id of the wrong type', async () => {
  const { ask } = await bench()
  await ask('eth_newBlockFilter')
  for (const id of [{ toString: 1 }, ['a'], null])
    expect(await ask('eth_getFilterChanges', id)).toMatchObject({ message: 'filter not found' })
})

it('answers batches and bad bodies, and gives no caller a series of its own', async () => {
  const { gateway } = await bench()
  const batch = [{ jsonrpc: '2.0', id: 'x', method: 'made_up' }, { jsonrpc: '2.0', method: 'eth_call' }, 5]
  expect(JSON.parse(await gateway.handle(JSON.stringify(batch)))).toMatchObject([
    { id: 'x', result: 'a' },
    { error: { code: -32600 } },
  ])
  expect(JSON.parse(await gateway.handle('{')).error.code).toBe(-32700)
  expect(await gateway.metrics()).not.toContain('made_up')
})

it('is one URL for a dapp, through the crash of any node', async () => {
  await using net = await devnet({ validators: 1, followers: 2, gateway: true, seed: 1 })
  const url = await net.url('gateway')
  const status = async (path) => (await fetch(`${url}/${path}`)).status
  await net.wait({ blocks: 2 })
  await net.crash('f0')
  expect(Number(await rpc(url, 'eth_blockNumber'))).toBeGreaterThanOrEqual(2)
  expect([await status('health'), await status('ready')]).toEqual([200, 200])
  await net.crash('f1')
  await net.wait('2s')
  await expect(rpc(url, 'eth_blockNumber')).rejects.toThrow('no node behind the gateway')
  expect([await status('health'), await status('ready')]).toEqual([200, 503])
})

it('goes on serving through a reorg to a much shorter branch, but not from a node that was wiped', async () => {
  const { result } = await simulate(`
network: { consensus: pos, validators: 2, publicNodes: 2, epochLength: 32, gateway: true }
steps:
  - wait: { blocks: 12 }
  - load: { kind: reads, tps: 50 }
  - reorg: { depth: 8, winner: 1 }
  - wait: { blocks: 8 }
  - expect: { reads: { failed: 0 } }
  - stopLoad
  - crash: p1
  - isolate: p0
  - wipe: p0
  - restart: p0
  - rpc: { on: gateway, method: eth_blockNumber, error: -32002 }`)
  expect(objections(result)).toEqual([])
})
