import { describe, expect, it } from 'vitest'
import { forksUpTo, testGenesis } from '../chain/test-chain.ts'
import { refusal, STRANGER, startNode } from './test-node.ts'

const GWEI = 10n ** 9n
const tipping = (gwei) => ({ to: STRANGER, maxPriorityFeePerGas: gwei * GWEI, maxFeePerGas: 100n * GWEI })

describe('eth_feeHistory', () => {
  it('gives tips by share of gas, and the base fee that the next block then has', async () => {
    const { viem, mine } = await startNode()
    const full = await mine(tipping(5n), tipping(2n), tipping(9n), tipping(3n))
    const empty = await mine()
    const history = await viem.getFeeHistory({ blockCount: 2, rewardPercentiles: [0, 25, 26, 100] })
    const next = await mine()
    expect(history).toMatchObject({
      oldestBlock: 1n,
      baseFeePerGas: [full, empty, next].map(({ header }) => header.baseFee),
      gasUsedRatio: [84_000 / 30_000_000, 0],
      reward: [[2n * GWEI, 2n * GWEI, 3n * GWEI, 9n * GWEI], Array(4).fill(0n)],
    })
    expect(await viem.getFeeHistory({ blockCount: 2, blockNumber: 2n, rewardPercentiles: [0, 25, 26, 100] })).toEqual(
      history,
    )
  })

  it('stops at block 0, and has no rewards unless asked', async () => {
    const { call } = await startNode()
    expect(await call('eth_feeHistory', 5000, 'latest')).toEqual({
      oldestBlock: '0x0',
      baseFeePerGas: ['0x3b9aca00', '0x342770c0'],
      baseFeePerBlobGas: ['0x1', '0x1'],
      gasUsedRatio: [0],
      blobGasUsedRatio: [0],
    })
  })

  it.each([[[50, 10]], [[101]], [[-1]], [['5']], [Array(101).fill(1)]])('refuses bad percentiles %#', async (list) => {
    const { call } = await startNode()
    await expect(call('eth_feeHistory', '0x1', 'latest', list)).rejects.toMatchObject(refusal(-32602, 'argument 2'))
  })
})

describe('the suggested fees', () => {
  it('follow the tips only while blocks are crowded, and cover the next base fee', async () => {
    const { viem, mine } = await startNode({ genesis: testGenesis({ header: { gasLimit: 63_000n } }) })
    await mine(tipping(7n))
    expect(await viem.estimateMaxPriorityFeePerGas()).toBe(GWEI)
    await mine(tipping(2n), tipping(7n), tipping(9n))
    expect(await viem.estimateMaxPriorityFeePerGas()).toBe(7n * GWEI)
    const price = await viem.getGasPrice()
    expect(price).toBe((await mine()).header.baseFee + 7n * GWEI)
  })

  it('are zero on a chain with zeroBaseFee, where viem then sends for nothing', async () => {
    const { viem, call, minePool } = await startNode({ genesis: testGenesis({ zeroBaseFee: true }) })
    expect([await call('eth_gasPrice'), await call('eth_maxPriorityFeePerGas')]).toEqual(['0x0', '0x0'])
    const hash = await viem.sendTransaction({ to: STRANGER })
    await minePool()
    expect(await viem.getTransactionReceipt({ hash })).toMatchObject({ status: 'success', effectiveGasPrice: 0n })
  })

  it('include a blob base fee from Cancun on', async () => {
    const cancun = await startNode({ genesis: testGenesis({ forks: forksUpTo('cancun') }) })
    expect(await cancun.viem.getBlobBaseFee()).toBe(1n)
    const berlin = await startNode({ genesis: testGenesis({ forks: forksUpTo('berlin') }) })
    await expect(berlin.call('eth_blobBaseFee')).rejects.toMatchObject(refusal(-32000, 'before Cancun'))
    expect(await berlin.viem.getGasPrice()).toBe(GWEI)
  })
})

it('prices the next block by a fork that has come since the head was made', async () => {
  const forks = [...forksUpTo('berlin'), { fork: 'cancun', timestamp: 1000n }]
  const { viem } = await startNode({ genesis: testGenesis({ forks }) })
  expect(await viem.getGasPrice()).toBe(2n * GWEI)
  expect(await viem.getBlobBaseFee()).toBe(1n)
  expect((await viem.getFeeHistory({ blockCount: 1, rewardPercentiles: [] })).baseFeePerGas).toEqual([0n, GWEI])
})
