import { describe, expect, it } from 'vitest'
import { toHex, toWord, ZERO_HASH } from '../../../../../base/hex.ts'
import { ACCOUNTS, signTransaction } from '../../chain/test-chain.ts'
import { BOX, refusal, request, STRANGER } from '../test-node.ts'
import { CHATTER, put, startListening } from './test-feeds.ts'

async function setUp(options?) {
  const node = await startListening(options)
  const { call, send } = node.connect({ notify: undefined })
  const changes = (id) => call('eth_getFilterChanges', id)
  return { ...node, call, send, changes }
}

const words = (logs) => logs.map(({ data }) => Number(data))
const NOT_FOUND = refusal(-32000, 'filter not found')

describe('a filter', () => {
  it('gives each new block once, to any session', async () => {
    const { call, changes, mine, connect } = await setUp()
    await mine()
    const maker = connect()
    const id = await maker.call('eth_newBlockFilter')
    maker.close()
    const hashes = [(await mine()).hash, (await mine()).hash]
    expect(await changes(`0x00${id.slice(2).toUpperCase()}`)).toEqual(hashes)
    expect(await changes(id)).toEqual([])
    await expect(call('eth_getFilterLogs', id)).rejects.toMatchObject(refusal(-32000, 'not a filter of logs'))
  })

  it('gives pooled transactions as hashes or whole', async () => {
    const { call, changes } = await setUp()
    const hashes = await call('eth_newPendingTransactionFilter')
    const whole = await call('eth_newPendingTransactionFilter', true)
    const hash = await call('eth_sendRawTransaction', toHex(await signTransaction(ACCOUNTS[0], { to: STRANGER })))
    expect(await changes(hashes)).toEqual([hash])
    expect(await changes(whole)).toEqual([await call('eth_getTransactionByHash', hash)])
  })

  it('gives the new logs that match, and on request all of its range so far', async () => {
    const { call, changes, mine } = await setUp()
    await mine(put(1))
    const all = await call('eth_newFilter', { address: BOX, fromBlock: 'earliest' })
    const byTopic = await call('eth_newFilter', { topics: [[toWord(3), toWord(5)]] })
    const ahead = await call('eth_newFilter', { fromBlock: '0x3', toBlock: '0x3' })
    const open = await call('eth_newFilter', { address: BOX, fromBlock: '0x2', toBlock: '0x99' })
    const past = await call('eth_newFilter', { fromBlock: 'earliest', toBlock: 'earliest' })
    expect(await call('eth_getFilterLogs', ahead)).toEqual([])
    await mine(put(2), { to: CHATTER, data: toWord(2) }, put(3))
    await mine(put(4))
    await mine(put(5))
    expect(await changes(all)).toEqual(await call('eth_getLogs', { address: BOX, fromBlock: '0x2' }))
    expect(words(await changes(byTopic))).toEqual([3, 5])
    expect(words(await changes(ahead))).toEqual([4])
    expect(await changes(past)).toEqual([])
    expect(words(await call('eth_getFilterLogs', all))).toEqual([1, 2, 3, 4, 5])
    expect(words(await call('eth_getFilterLogs', open))).toEqual([2, 3, 4, 5])
  })

  it('retracts the logs of removed blocks before it gives the new ones', async () => {
    const { call, changes, mine, moveHead } = await setUp()
    const [first, second, third] = [await mine(put(1), put(2)), await mine(put(3)), await mine(put(4))]
    const logs = await call('eth_getLogs', { fromBlock: '0x1' })
    const id = await call('eth_newFilter', {})
    const retracted = logs.map((log) => ({ ...log, removed: true }))
    moveHead({ removed: [first, second], added: [third] })
    expect(await changes(id)).toEqual([...retracted.slice(0, 3).reverse(), logs[3]])
    moveHead({ removed: [third], added: [] })
    expect(await changes(id)).toEqual([retracted[3]])
  })

  it('is gone once uninstalled, or after five minutes unused', async () => {
    const { call, changes, world, attached } = await setUp()
    const make = () => call('eth_newBlockFilter')
    const [removed, idle, used] = [await make(), await make(), await make()]
    expect(await call('eth_uninstallFilter', removed)).toBe(true)
    expect(await call('eth_uninstallFilter', removed)).toBe(false)
    await expect(changes(removed)).rejects.toMatchObject(NOT_FOUND)
    await world.advance(299_000)
    await changes(used)
    await world.advance(2000)
    await expect(changes(idle)).rejects.toMatchObject(NOT_FOUND)
    expect(await changes(used)).toEqual([])
    expect(attached()).toBe(1)
  })

  it('holds 10,000 changes, and with more is ended and says why', async () => {
    const { call, changes, flood, server, attached } = await setUp()
    const id = await call('eth_newPendingTransactionFilter')
    flood(10_000)
    expect(await changes(id)).toHaveLength(10_000)
    flood(10_001)
    expect(server.stats()).toMatchObject({ listeners: 0, deepestQueue: 10_000, laggedListeners: 1 })
    expect(attached()).toBe(0)
    await expect(changes(id)).rejects.toMatchObject(refusal(-32005, 'more than 10000 messages behind'))
    await expect(changes(id)).rejects.toMatchObject(NOT_FOUND)
  })

  it('can be given a shorter queue, and never a longer one', async () => {
    const { call, changes, flood, server, world } = await setUp()
    const id = await call('eth_newPendingTransactionFilter')
    expect(await call('debug_limitFilter', id)).toBe(10_000)
    flood(2)
    expect(await call('debug_limitFilter', id, 3)).toBe(3)
    expect(await call('debug_limitFilter', id, 4)).toBe(3)
    flood(1, 2)
    expect(await changes(id)).toEqual([0, 1, 2])
    flood(4)
    await expect(changes(id)).rejects.toMatchObject(refusal(-32005, 'more than 3 messages behind'))
    expect(world.events('node').at(-1)).toEqual({ type: 'listener-lagged', kind: 'filter', limit: 3 })
    expect(server.usage()).toContainEqual({ name: 'messages for one shortened filter', size: 3, limit: 3 })
  })

  it('has lagged if more waits than its new limit', async () => {
    const { call, changes, flood } = await setUp()
    const id = await call('eth_newPendingTransactionFilter')
    flood(2)
    await expect(call('debug_limitFilter', id, 0)).rejects.toMatchObject(refusal(-32602, 'argument 1'))
    await call('debug_limitFilter', id, 1)
    await expect(changes(id)).rejects.toMatchObject(refusal(-32005, 'more than 1 messages behind'))
  })

  it('is one of at most 1,000', async () => {
    const { call, send } = await setUp()
    const ids = (await send(Array(1000).fill(request('eth_newBlockFilter')))).map(({ result }) => result)
    expect(new Set(ids).size).toBe(1000)
    await expect(call('eth_newBlockFilter')).rejects.toMatchObject(refusal(-32005, 'at most 1000 filters'))
    await call('eth_uninstallFilter', ids[0])
    expect(await call('eth_newBlockFilter')).toMatch(/^0x/)
  })

  it('fails, and leaves the chain be, when the logs cannot be read', async () => {
    const { call, changes, mine, chain } = await setUp({ wrap: (chain) => ({ ...chain, receipts: () => undefined }) })
    const id = await call('eth_newFilter', {})
    await mine(put(1))
    expect(chain.head().header.number).toBe(1)
    await expect(changes(id)).rejects.toMatchObject(refusal(-32002, 'receipts'))
  })

  it('has the same id in each run of one seed', async () => {
    const firstId = async () => (await setUp()).call('eth_newBlockFilter')
    expect(await firstId()).toBe(await firstId())
  })

  it.each([
    ['eth_newFilter', { blockHash: ZERO_HASH }, 'expected no blockHash'],
    ['eth_newFilter', { fromBlock: '0x2', toBlock: '0x1' }, 'not to be after'],
    ['eth_newPendingTransactionFilter', 'yes', 'expected boolean'],
    ['eth_getFilterChanges', 7, 'expected an id'],
  ])('%s refuses %j', async (method, param, message) => {
    await expect((await setUp()).call(method, param)).rejects.toMatchObject(refusal(-32602, message))
  })
})
