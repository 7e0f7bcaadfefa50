import { describe, expect, it } from 'vitest'
import { toHex, toWord } from '../../../../../base/hex.ts'
import { createQueue } from '../../../../../nodes/client/rpc/listening/queue.ts'
import { ACCOUNTS, signTransaction } from '../../chain/test-chain.ts'
import { BOX, refusal, request, STRANGER } from '../test-node.ts'
import { CHATTER, put, startListening } from './test-feeds.ts'

const PENDING = 'newPendingTransactions'
const upTo = (count) => Array.from({ length: count }, (_, index) => index)

describe('a subscription', () => {
  it('hears of heads, logs and pooled transactions as the other methods serve them', async () => {
    const { connect, minePool } = await startListening()
    const { call, resultsOf, heard } = connect()
    const heads = await call('eth_subscribe', 'newHeads')
    const logs = await call('eth_subscribe', 'logs')
    const otherLogs = await call('eth_subscribe', 'logs', { address: CHATTER })
    const hashes = await call('eth_subscribe', PENDING)
    const whole = await call('eth_subscribe', PENDING, true)
    const hash = await call('eth_sendRawTransaction', toHex(await signTransaction(ACCOUNTS[0], put(7))))
    const pooled = await call('eth_getTransactionByHash', hash)
    await minePool()

    const block = await call('eth_getBlockByNumber', '0x1', false)
    const body = { size: undefined, transactions: undefined, uncles: undefined, withdrawals: undefined }
    expect(await resultsOf(heads)).toEqual([{ ...block, ...body }])
    expect(await resultsOf(logs)).toEqual([(await call('eth_getLogs', {}))[0]])
    expect(await resultsOf(otherLogs)).toEqual([])
    expect(await resultsOf(whole)).toEqual([pooled])
    expect(heard).toContainEqual({
      jsonrpc: '2.0',
      method: 'eth_subscription',
      params: { subscription: hashes, result: hash },
    })
  })

  it('hears removed logs before the new ones, and every new head', async () => {
    const { connect, mine, moveHead } = await startListening()
    const [old, ...added] = [await mine(put(1)), await mine(put(2)), await mine(put(3))]
    const { call, resultsOf } = connect()
    const logs = await call('eth_subscribe', 'logs', { address: BOX })
    const heads = await call('eth_subscribe', 'newHeads')
    moveHead({ removed: [old], added })
    expect(await resultsOf(logs)).toMatchObject([
      { data: toWord(1), blockHash: old.hash, removed: true },
      { data: toWord(2), removed: false },
      { data: toWord(3), removed: false },
    ])
    expect(await resultsOf(heads)).toMatchObject(added.map(({ hash }) => ({ hash })))
  })

  it('sends nothing before the batch that made it is answered', async () => {
    const { send, heard, resultsOf } = (await startListening()).connect()
    const raw = toHex(await signTransaction(ACCOUNTS[0], { to: STRANGER }))
    const filler = Array(200).fill(request('eth_chainId'))
    const batch = [request('eth_subscribe', [PENDING]), request('eth_sendRawTransaction', [raw]), ...filler]
    const [id, hash] = (await send(batch)).map(({ result }) => result)
    expect(heard).toEqual([])
    expect(await resultsOf(id)).toEqual([hash])
  })

  it('belongs to its session, and ends with it', async () => {
    const { connect, flood, attached, server } = await startListening()
    const [owner, other] = [connect(), connect()]
    const [first, second] = [await owner.call('eth_subscribe', PENDING), await owner.call('eth_subscribe', PENDING)]
    expect(await other.call('eth_unsubscribe', first)).toBe(false)
    expect(await owner.call('eth_unsubscribe', first)).toBe(true)
    flood(2)
    expect([await owner.resultsOf(first), await owner.resultsOf(second)]).toEqual([[], [0, 1]])
    flood(2)
    owner.close()
    expect(await owner.resultsOf(second)).toEqual([0, 1])
    expect(attached()).toBe(0)

    await other.call('eth_subscribe', PENDING)
    await other.call('eth_newBlockFilter')
    server.close()
    expect(attached()).toBe(0)
  })

  it('ends when its transport fails, and the node lives on', async () => {
    const { connect, flood, attached, world } = await startListening()
    await connect({ notify: () => Promise.reject(new Error('gone')) }).call('eth_subscribe', PENDING)
    flood(2)
    await world.advance(10)
    expect([attached(), world.errors]).toEqual([0, []])
  })

  it('is one of at most 200 in a session and 4,000 in the node', async () => {
    const { connect } = await startListening()
    const sessions = upTo(20).map(() => connect())
    for (const { send } of sessions) await send(Array(200).fill(request('eth_subscribe', ['newHeads'])))
    const subscribe = ({ call }) => call('eth_subscribe', 'newHeads')
    await expect(subscribe(sessions[0])).rejects.toMatchObject(refusal(-32005, 'at most 200 subscriptions'))
    await expect(subscribe(connect())).rejects.toMatchObject(refusal(-32005, 'at most 4000 subscriptions'))
    sessions[0].close()
    expect(await subscribe(connect())).toMatch(/^0x/)
  })

  it('needs a transport that can notify, and a topic with its own parameters', async () => {
    const { connect } = await startListening()
    const mute = connect({ notify: undefined }).call('eth_subscribe', 'newHeads')
    await expect(mute).rejects.toMatchObject(refusal(-32601, 'notifications not supported'))
    for (const params of [[], ['syncing'], ['newHeads', true], ['logs', { address: '0x1' }], [PENDING, {}]])
      await expect(connect().call('eth_subscribe', ...params)).rejects.toMatchObject(refusal(-32602))
  })
})

describe('a stalled subscriber', () => {
  async function stall(options?) {
    const node = await startListening(options)
    const slow = node.connect({ stalled: true })
    const id = await slow.call('eth_subscribe', PENDING)
    node.flood(1)
    expect(await slow.resultsOf(id)).toEqual([0])
    return { ...node, slow, id }
  }

  it('misses nothing if it resumes within the bound', async () => {
    const { slow, id, flood, server } = await stall()
    flood(10_000, 1)
    expect(await slow.resultsOf(id)).toEqual([0])
    slow.resume()
    expect(await slow.resultsOf(id)).toEqual(upTo(10_001))
    expect(server.stats()).toMatchObject({ deepestQueue: 10_000, queueLimit: 10_000, laggedListeners: 0 })
  })

  it('is told, ended and counted beyond it, and holds up no other', async () => {
    const { slow, id, flood, server, connect, world } = await stall()
    const quick = connect()
    const quickId = await quick.call('eth_subscribe', PENDING)
    flood(6000)
    await world.advance(1000)
    flood(6000, 6000)
    expect(await quick.resultsOf(quickId)).toEqual(upTo(12_000))

    slow.resume()
    await world.advance(1000)
    const error = refusal(-32005, 'more than 10000 messages behind')
    expect(slow.heard.slice(1)).toEqual([
      { jsonrpc: '2.0', method: 'eth_subscription', params: { subscription: id, error }, error },
    ])
    expect(server.stats()).toMatchObject({ listeners: 1, deepestQueue: 10_000, laggedListeners: 1 })
    expect(await slow.call('eth_unsubscribe', id)).toBe(false)
  })

  it('shows in the stats when its queue ignores the limit', async () => {
    const { flood, server } = await stall({ parts: { createQueue: () => createQueue(Infinity) } })
    flood(10_500)
    expect(server.stats()).toMatchObject({ deepestQueue: 10_500, queueLimit: 10_000, laggedListeners: 0 })
  })

  it('is not one that gets more than the bound from a single block', async () => {
    const logChanges = () => Array(10_001).fill({ address: BOX, topics: [], blockNumber: '0x1' })
    const { connect, mine } = await startListening({ feedParts: { logChanges } })
    const { call, resultsOf } = connect()
    const id = await call('eth_subscribe', 'logs')
    await mine(put(1))
    expect(await resultsOf(id)).toHaveLength(10_001)
  })
})
