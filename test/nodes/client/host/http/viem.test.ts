import { createWalletClient, defineChain, http, publicActions, webSocket } from 'viem'
import { privateKeyToAccount } from 'viem/accounts'
import { describe, expect, it, onTestFinished } from 'vitest'
import { toHex, toWord } from '../../../../../base/hex.ts'
import { ACCOUNTS, BALANCE, CHAIN_ID } from '../../chain/test-chain.ts'
import { BOX } from '../../rpc/test-node.ts'
import { startEndpoint, until } from './test-endpoint.ts'

async function setUp(scheme, options?) {
  const endpoint = await startEndpoint(options)
  const url = `${scheme}://127.0.0.1:${endpoint.port}`
  const viem = createWalletClient({
    account: privateKeyToAccount(toHex(ACCOUNTS[0].privateKey)),
    chain: defineChain({ id: CHAIN_ID, name: 'test', rpcUrls: { default: { http: [] } } }),
    transport:
      scheme === 'ws'
        ? webSocket(url, { retryCount: 0, timeout: 120_000, reconnect: false, keepAlive: false })
        : http(url, { retryCount: 0, timeout: 120_000, batch: true }),
    cacheTime: 0,
    pollingInterval: 5,
  }).extend(publicActions)
  if (scheme === 'ws') onTestFinished((await viem.transport.getRpcClient()).close)
  const put = (word) => viem.sendTransaction({ to: BOX, data: toWord(word) })
  return { ...endpoint, viem, put }
}

describe.each(['http', 'ws'])('viem over %s', (scheme) => {
  it('watches blocks, events and pending transactions', async () => {
    const { viem, put, minePool, rpc } = await setUp(scheme)
    const seen = { blocks: [], logs: [], pending: [], errors: [] }
    const onError = (error) => seen.errors.push(error)
    const stops = [
      viem.watchBlocks({ onBlock: ({ hash }) => seen.blocks.push(hash), onError }),
      viem.watchEvent({ address: BOX, onLogs: (logs) => seen.logs.push(...logs), onError }),
      viem.watchPendingTransactions({ onTransactions: (hashes) => seen.pending.push(...hashes), onError }),
    ]
    // Over HTTP viem polls for blocks without a filter.
    await until(() => rpc.stats().listeners === (scheme === 'ws' ? 3 : 2))

    const hashes = [await put(1), await put(2)]
    const block = await minePool()
    await until(() => seen.blocks.includes(block.hash) && seen.logs.length === 2 && seen.pending.length === 2)
    expect(seen).toMatchObject({ logs: await viem.getLogs({ address: BOX }), pending: hashes, errors: [] })
    for (const stop of stops) stop()
    await until(() => rpc.stats().listeners === 0)
  })

  it('uses filters', async () => {
    const { viem, put, minePool } = await setUp(scheme)
    const blocks = await viem.createBlockFilter()
    const events = await viem.createEventFilter({ address: BOX, fromBlock: 0n })
    const hash = await put(5)
    const block = await minePool()
    const { logs } = await viem.getTransactionReceipt({ hash })
    expect(logs).toHaveLength(1)
    expect(await viem.getFilterChanges({ filter: blocks })).toEqual([block.hash])
    expect(await viem.getFilterChanges({ filter: events })).toEqual(logs)
    expect(await viem.getFilterLogs({ filter: events })).toEqual(logs)
    expect(await viem.uninstallFilter({ filter: events })).toBe(true)
    await expect(viem.getFilterChanges({ filter: events })).rejects.toThrow('filter not found')
  })

  it('asks many things at once, and each gets its own answer', async () => {
    const { viem } = await setUp(scheme)
    const answers = await Promise.all([
      viem.call({ to: BOX }),
      viem.request({ method: 'txpool_status' }).catch(({ code }) => code),
      ...Array.from({ length: 300 }, (_, index) => viem.getBalance(ACCOUNTS[index % 10])),
    ])
    expect(answers).toEqual([{ data: toWord(0) }, -32601, ...Array(300).fill(BALANCE)])
  })
})

it('viem reports the end of a subscription that lagged as an error', async () => {
  let publish
  function feed(given) {
    publish = given
    return () => {}
  }
  const { viem } = await setUp('ws', { feeds: { pendingTransactions: () => feed } })
  const errors = []
  viem.watchPendingTransactions({ onTransactions() {}, onError: (error) => errors.push(error) })
  await until(() => publish)
  for (const count of [1, 10_001]) publish(() => Array(count).fill(toWord(1)))
  await until(() => errors.length > 0)
  expect(errors).toMatchObject([{ code: -32005 }])
})
