import { pad } from 'viem'
import { beforeAll, describe, expect, it } from 'vitest'
import { toWord } from '../../../../base/hex.ts'
import { walkBack } from '../../../../nodes/client/rpc/history.ts'
import { ACCOUNTS, testGenesis } from '../chain/test-chain.ts'
import { addressOfByte, BOX, BOX_CODE, CHATTER_CODE, refusal, STRANGER, startNode } from './test-node.ts'

const OTHER_BOX = addressOfByte('b1')
const CHATTER = addressOfByte('b2')
const caller = pad(ACCOUNTS[0].address)
const genesis = testGenesis({
  alloc: [
    [BOX, { code: BOX_CODE }],
    [OTHER_BOX, { code: BOX_CODE }],
    [CHATTER, { code: CHATTER_CODE }],
  ],
})
const put = (to, word) => ({ to, data: toWord(word) })

let node
let receiptsRead = []

beforeAll(async () => {
  const watching = (chain) => ({
    ...chain,
    receipts(hash) {
      receiptsRead.push(chain.header(hash).number)
      return chain.receipts(hash)
    },
  })
  node = await startNode({ genesis, wrap: watching })
  await node.mine(put(BOX, 1), put(OTHER_BOX, 2))
  await node.mine({ to: STRANGER })
  await node.mine({ to: STRANGER }, put(BOX, 3), put(BOX, 4))
})

const wordsOf = async (filter) => (await node.call('eth_getLogs', filter)).map(({ data }) => Number(data))

describe('eth_getLogs', () => {
  it.each([
    [{}, [1, 2, 3, 4]],
    [{ address: null, topics: null }, [1, 2, 3, 4]],
    [{ address: [], topics: [] }, [1, 2, 3, 4]],
    [{ toBlock: '0x2' }, [1, 2]],
    [{ fromBlock: undefined }, [3, 4]],
    [{ address: BOX }, [1, 3, 4]],
    [{ address: [STRANGER, OTHER_BOX] }, [2]],
    [{ topics: [toWord(3)] }, [3]],
    [{ topics: [[toWord(4), toWord(1)], caller] }, [1, 4]],
    [{ topics: [null, caller] }, [1, 2, 3, 4]],
    [{ topics: [[toWord(4), null]] }, [1, 2, 3, 4]],
    [{ topics: [caller] }, []],
    [{ topics: [null, null, null] }, []],
    [{ address: OTHER_BOX, topics: [toWord(1)] }, []],
  ])('filters by %j', async (filter, words) => {
    expect(await wordsOf({ fromBlock: 'earliest', ...filter })).toEqual(words)
  })

  it("numbers logs through the block, as the block's receipts do", async () => {
    const { hash, transactions } = node.chain.head()
    const logs = await node.viem.getLogs({ blockHash: hash })
    expect(logs).toMatchObject([
      { blockNumber: 3n, transactionIndex: 1, logIndex: 0, removed: false },
      { blockNumber: 3n, transactionIndex: 2, logIndex: 1, transactionHash: transactions[2].hash },
    ])
    expect((await node.viem.getTransactionReceipt({ hash: transactions[2].hash })).logs).toEqual([logs[1]])
  })

  it('reads no receipts of a block whose bloom rules it out', async () => {
    receiptsRead = []
    await wordsOf({ fromBlock: '0x0', address: OTHER_BOX })
    await wordsOf({ fromBlock: '0x0', topics: [toWord(4)] })
    await wordsOf({ fromBlock: '0x2', toBlock: '0x2' })
    expect(receiptsRead).toEqual([1, 3])
  })

  it.each([
    [{ fromBlock: '0x2', toBlock: '0x1' }, 'fromBlock 2 is after toBlock 1'],
    [{ fromBlock: '0x1', toBlock: '0x4' }, 'beyond current head'],
    [{ blockHash: toWord(1), fromBlock: '0x0' }, 'not both'],
    [{ topics: Array(5).fill(null) }, 'at most 4 topics'],
    [{ topics: [null, ['0x12']] }, '(topics[1][0]): expected a hash'],
    [{ address: Array(1001).fill(BOX) }, 'at most 1000'],
    [{ limit: 5 }, 'limit'],
  ])('refuses bad filter %#', async (filter, message) => {
    await expect(wordsOf(filter)).rejects.toMatchObject(refusal(-32602, message))
  })

  it('serves over 10,000 logs only from a single block', async () => {
    const { call, mine } = await startNode({ genesis })
    await mine({ ...put(CHATTER, 10_001), gas: 5_000_000n })
    await expect(call('eth_getLogs', { fromBlock: '0x0' })).rejects.toMatchObject(refusal(-32005, '10000 results'))
    expect(await call('eth_getLogs', { fromBlock: '0x1' })).toHaveLength(10_001)
  })
})

describe('a walk through history', () => {
  async function walk(count) {
    const seen = { blocks: 0, yields: 0 }
    const host = { yield: async () => seen.yields++ }
    const chain = { header: (number) => ({ parentHash: number - 1 }) }
    for await (const _ of walkBack({ host, chain }, count, count)) seen.blocks++
    return seen
  }

  it('lets other work run only when it is long', async () => {
    expect(await walk(64)).toEqual({ blocks: 64, yields: 0 })
    expect(await walk(10_000)).toEqual({ blocks: 10_000, yields: 156 })
  })

  it('covers at most 10,000 blocks', async () => {
    await expect(walk(10_001)).rejects.toMatchObject(refusal(-32005, 'at most 10000 blocks'))
  })
})
