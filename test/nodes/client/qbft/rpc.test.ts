import { describe, expect, it } from 'vitest'
import { toWord, ZERO_ADDRESS, ZERO_HASH } from '../../../../base/hex.ts'
import { createTestWorld } from '../test-host.ts'
import { startNetwork } from './test-network.ts'

const CONTRACT = `0x${'88'.repeat(20)}`
const NEWCOMER = `0x${'ff'.repeat(20)}`
const v0 = createTestWorld().key('v0').address
const refusal = (call) =>
  call.then(
    () => undefined,
    ({ code }) => code,
  )

/** Stops at block 4, whose vote adds a second validator that never shows up. */
async function grownToTwo() {
  const net = await startNetwork(1, { qbft: { requestTimeoutSeconds: 3 } })
  await net.until(() => net.height('v0') === 3, 10_000)
  await net.nodes.v0.rpc('qbft_proposeValidatorVote', NEWCOMER, true)
  await net.until(() => net.height('v0') === 4, 2000)
  return net.nodes.v0
}

describe('in header mode', () => {
  it('names those who sealed a block, and for pending those who seal the next', async () => {
    const { rpc, chain } = await grownToTwo()
    for (const id of ['earliest', '0x2', 'latest'])
      expect(await rpc('qbft_getValidatorsByBlockNumber', id)).toEqual([v0])
    expect(await rpc('qbft_getValidatorsByBlockHash', chain.head().hash)).toEqual([v0])
    expect(await rpc('qbft_getValidatorsByBlockNumber', 'pending')).toEqual([v0, NEWCOMER])
    expect(await rpc('qbft_getValidatorsByBlockNumber', '0x5')).toBeNull()
    expect(await rpc('qbft_getValidatorsByBlockHash', ZERO_HASH)).toBeNull()
    expect(await rpc('qbft_getRequestTimeoutSeconds')).toBe(3)
    expect(await rpc('debug_qbftStatus')).toMatchObject({ height: 5, proposer: NEWCOMER, hasProposal: false })
  })

  it('keeps a proposal after its success until it is discarded, and only so many', async () => {
    const { rpc, service } = await grownToTwo()
    expect(await rpc('qbft_getPendingVotes')).toEqual({ [NEWCOMER]: true })
    expect(await rpc('qbft_discardValidatorVote', NEWCOMER)).toBe(true)
    expect(await rpc('qbft_getPendingVotes')).toEqual({})
    expect(await refusal(rpc('qbft_proposeValidatorVote', NEWCOMER, 'yes'))).toBe(-32602)
    for (let index = 0; index < 1000; index++) service.proposals.set(`0x${toWord(index).slice(-40)}`, true)
    expect(await refusal(rpc('qbft_proposeValidatorVote', NEWCOMER, true))).toBe(-32005)
  })

  it('counts proposers over a range without its end', async () => {
    const { rpc } = await grownToTwo()
    const row = (address, proposedBlockCount, lastProposedBlockNumber) => ({
      address,
      proposedBlockCount,
      lastProposedBlockNumber,
    })
    expect(await rpc('qbft_getSignerMetrics')).toEqual([row(ZERO_ADDRESS, '0x1', '0x0'), row(v0, '0x3', '0x3')])
    expect(await rpc('qbft_getSignerMetrics', '0x2', '0x99')).toEqual([row(v0, '0x2', '0x3')])
    expect(await rpc('qbft_getSignerMetrics', '0x0', '0x1')).toContainEqual(row(v0, '0x0', '0x0'))
    expect(await refusal(rpc('qbft_getSignerMetrics', '0x2', '0x2'))).toBe(-32602)
  })
})

describe('in contract mode', () => {
  it('reads the contract, seals without a list, and has no vote methods', async () => {
    const code = `0x60205f52600160205273${v0.slice(2)}60405260605ff3`
    const net = await startNetwork(1, { qbft: { validatorContractAddress: CONTRACT }, alloc: [[CONTRACT, { code }]] })
    await net.until(() => net.height('v0') >= 2, 10_000)
    const { rpc } = net.nodes.v0
    expect(await rpc('qbft_getValidatorsByBlockNumber', '0x1')).toEqual([v0])
    expect(await refusal(rpc('qbft_proposeValidatorVote', NEWCOMER, true))).toBe(-32604)
    expect(await refusal(rpc('qbft_discardValidatorVote', NEWCOMER))).toBe(-32604)
    expect(await refusal(rpc('qbft_getPendingVotes'))).toBe(-32604)
  })

  it('refuses when the contract gives no list', async () => {
    const { nodes } = await startNetwork(1, { qbft: { validatorContractAddress: CONTRACT } })
    expect(await refusal(nodes.v0.rpc('qbft_getValidatorsByBlockNumber', 'latest'))).toBe(-32000)
  })
})
