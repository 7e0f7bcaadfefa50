import { keccak256, toRlp } from 'viem'
import { describe, expect, it } from 'vitest'
import { bigIntToBytes, toHex, ZERO_HASH } from '../../../../base/hex.ts'
import { ACCOUNTS, forksUpTo, testGenesis } from '../chain/test-chain.ts'
import { refusal, STRANGER, startNode } from './test-node.ts'

/** In the order of the encoding. A `#` marks an integer. */
const HEADER_FIELDS = `parentHash sha3Uncles miner stateRoot transactionsRoot receiptsRoot logsBloom #difficulty #number
  #gasLimit #gasUsed #timestamp extraData mixHash nonce #baseFeePerGas withdrawalsRoot #blobGasUsed #excessBlobGas
  parentBeaconBlockRoot requestsHash`.split(/\s+/)

function encodeServedHeader(block) {
  const items = HEADER_FIELDS.flatMap((field) => {
    const value = block[field.replace('#', '')]
    if (value === undefined) return []
    return field.startsWith('#') ? toHex(bigIntToBytes(BigInt(value))) : value
  })
  return toRlp(items)
}

describe('a served block', () => {
  it.each([
    ...['berlin', 'london', 'shanghai', 'cancun', 'prague'].map((fork) => [fork, forksUpTo(fork)]),
    ['cancun, named alone', [{ fork: 'cancun', timestamp: 0n }]],
  ])('has the fields that its hash covers and no others, on %s', async (_name, forks) => {
    const { call, mine } = await startNode({ genesis: testGenesis({ forks }) })
    await mine({ type: 'legacy', to: STRANGER })
    for (const number of ['0x0', '0x1']) {
      const block = await call('eth_getBlockByNumber', number, true)
      expect(keccak256(encodeServedHeader(block))).toBe(block.hash)
      expect(await call('debug_getRawHeader', number)).toBe(encodeServedHeader(block))
      expect('withdrawals' in block).toBe('withdrawalsRoot' in block)
      expect((await call('debug_getRawBlock', number)).length).toBe(2 + 2 * Number(block.size))
      expect(await call('eth_getBlockByHash', block.hash, true)).toEqual(block)
    }
  })

  it('is the head under latest and pending, and the genesis under earliest', async () => {
    const { viem, chain, mine, call } = await startNode()
    const { hash, transactions } = await mine({ to: STRANGER }, { to: STRANGER })
    for (const blockTag of ['latest', 'pending'])
      expect(await viem.getBlock({ blockTag })).toMatchObject({ hash, transactions: transactions.map((tx) => tx.hash) })
    expect((await viem.getBlock({ blockTag: 'earliest' })).hash).toBe(chain.genesisHash)
    expect(await viem.getBlockNumber()).toBe(1n)
    expect(await viem.getBlockTransactionCount({ blockHash: hash })).toBe(2)
    expect(await call('eth_getUncleCountByBlockHash', hash)).toBe('0x0')
    expect(await call('eth_getBlockReceipts', { blockHash: hash })).toMatchObject([
      { transactionIndex: '0x0', gasUsed: '0x5208', cumulativeGasUsed: '0x5208' },
      { transactionIndex: '0x1', gasUsed: '0x5208', cumulativeGasUsed: '0xa410' },
    ])
  })
})

describe('what the node does not have', () => {
  it('is null where the schema allows it', async () => {
    const { call } = await startNode()
    for (const request of [
      ['eth_getBlockByNumber', '0x1', false],
      ['eth_getBlockByNumber', '0xffffffffffffffff', false],
      ['eth_getBlockByHash', ZERO_HASH, false],
      ['eth_getBlockTransactionCountByNumber', '0x1'],
      ['eth_getUncleCountByBlockNumber', '0x1'],
      ['eth_getTransactionByBlockNumberAndIndex', '0x0', '0x0'],
      ['eth_getTransactionByBlockHashAndIndex', ZERO_HASH, '0x0'],
      ['eth_getBlockReceipts', ZERO_HASH],
      ['eth_getTransactionByHash', ZERO_HASH],
    ])
      expect(await call(...request), request[0]).toBeNull()
  })

  it('is an error elsewhere', async () => {
    const { call } = await startNode()
    for (const request of [
      ['eth_getBalance', STRANGER, '0x1'],
      ['eth_getProof', STRANGER, [], { blockHash: ZERO_HASH }],
      ['eth_getLogs', { blockHash: ZERO_HASH }],
      ['eth_feeHistory', '0x1', '0x1'],
      ['debug_getRawHeader', '0x1'],
      ['debug_getRawReceipts', '0x1'],
      ['debug_getRawTransaction', ZERO_HASH],
      ['debug_getModifiedAccountsByHash', ZERO_HASH],
    ])
      await expect(call(...request), request[0]).rejects.toMatchObject(refusal(-32001, 'not found'))
  })

  it('is never an empty answer when only the state or the receipts are missing', async () => {
    const nothing = () => undefined
    const wrap = (chain) => ({ ...chain, stateAt: nothing, receipts: nothing, changedAccounts: nothing })
    const { call, mine } = await startNode({ wrap })
    await mine({ to: STRANGER })
    for (const request of [
      ['eth_getBalance', ACCOUNTS[0].address],
      ['eth_call', { to: STRANGER }],
      ['eth_getBlockReceipts', '0x1'],
      ['debug_getModifiedAccountsByNumber', 1],
    ])
      await expect(call(...request), request[0]).rejects.toMatchObject(refusal(-32002, 'does not hold'))
  })
})

describe('the node', () => {
  it('tells of itself, its peers and its sync', async () => {
    const { call, peers } = await startNode()
    expect(await call('web3_clientVersion')).toBe('chainquake/test')
    expect(await call('web3_sha3', '0xABcd')).toBe(keccak256('0xabcd'))
    expect([await call('net_version'), await call('eth_chainId')]).toEqual(['1337', '0x539'])
    expect([await call('net_listening'), await call('eth_accounts')]).toEqual([true, []])
    expect(await call('eth_syncing')).toBe(false)
    Object.assign(peers, { count: 17, progress: { startingBlock: 0, highestBlock: 32 } })
    expect(await call('net_peerCount')).toBe('0x11')
    expect(await call('eth_syncing')).toEqual({ startingBlock: '0x0', currentBlock: '0x0', highestBlock: '0x20' })
  })
})
