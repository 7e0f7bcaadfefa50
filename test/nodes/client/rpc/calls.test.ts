import { encodeErrorResult, parseAbi, toFunctionSelector } from 'viem'
import { beforeAll, describe, expect, it } from 'vitest'
import { toQuantity, toWord } from '../../../../base/hex.ts'
import { ACCOUNTS, forksUpTo, plainRules, testGenesis } from '../chain/test-chain.ts'
import { addressOfByte, BOX, BOX_CODE, refusal, STRANGER, startNode } from './test-node.ts'

const [REVERTER, INVALID, CLEARER, GAS_LEFT, PICKY, POOR] = ['a1', 'a2', 'a3', 'a4', 'a5', 'a6'].map(addressOfByte)
const RELAYS = ['d1', 'd2', 'd3', 'd4', 'd5', 'd6'].map(addressOfByte)
const WRITER = addressOfByte('d7')
const DENIER = addressOfByte('a7')
const FEE = 10n ** 10n
const from = ACCOUNTS[0].address

/** Calls the target with all its gas, and reverts if that fails. */
const relayCode = (target) => `0x${'6000'.repeat(5)}73${target.slice(2)}5af160295760006000fd5b`

const alloc = [
  [BOX, { code: BOX_CODE }],
  // Reverts with its calldata.
  [REVERTER, { code: '0x366000600037366000fd' }],
  [DENIER, { code: `0x63${toFunctionSelector('Denied(uint256)').slice(2)}60005260096020526024601cfd` }],
  [INVALID, { code: '0xfe' }],
  // Clears three slots, for a refund.
  [
    CLEARER,
    { code: '0x600060015560006002556000600355', storage: new Map([1, 2, 3].map((slot) => [toWord(slot), 1n])) },
  ],
  [GAS_LEFT, { code: '0x5a60005260206000f3' }],
  // Reverts unless more gas is left than its calldata says.
  [PICKY, { code: '0x6000355a11600d5760006000fd5b' }],
  [POOR, { balance: 30_000n * FEE }],
  // Writes ten fresh slots.
  [WRITER, { code: `0x${[...'0123456789'].map((slot) => `6001600${slot}55`).join('')}` }],
  ...RELAYS.map((relay, at) => [relay, { code: relayCode(RELAYS[at + 1] ?? WRITER) }]),
]

let node
let executions = 0

beforeAll(async () => {
  const counting = (chain) => ({
    ...chain,
    call(...args) {
      executions++
      return chain.call(...args)
    },
  })
  node = await startNode({ genesis: testGenesis({ alloc }), wrap: counting })
})

describe('eth_call', () => {
  it('reads the state of the block that it names, and changes none', async () => {
    const { viem, mine } = node
    await mine({ to: BOX, data: toWord(1) })
    await mine({ to: BOX, data: toWord(2) })
    await viem.call({ to: BOX, data: toWord(3) })
    expect(await viem.call({ to: BOX, blockNumber: 1n })).toEqual({ data: toWord(1) })
    expect(await viem.call({ to: BOX })).toEqual({ data: toWord(2) })
  })

  it.each([
    ["the block's limit", {}, 30_000_000],
    ['what it names', { gas: toQuantity(50_000) }, 50_000],
    ['at most 50 million', { gas: '0xffffffffffffffff' }, 50_000_000],
    ['what the sender can pay for', { from: POOR, gasPrice: toQuantity(FEE) }, 30_000],
  ])('has as gas %s', async (_name, fields, gas) => {
    expect(await node.call('eth_call', { to: GAS_LEFT, ...fields })).toBe(toWord(gas - 21_002))
  })

  it('gives viem a revert that it can decode', async () => {
    const abi = parseAbi(['error Denied(uint256 why)', 'function fail() view'])
    const error = await node.viem.readContract({ address: DENIER, abi, functionName: 'fail' }).catch((e) => e)
    expect(error.cause.data).toMatchObject({ errorName: 'Denied', args: [9n] })
  })
})

describe.each(['eth_call', 'eth_estimateGas'])('%s', (method) => {
  it('reports a revert as code 3, with its data and reason', async () => {
    const data = encodeErrorResult({ abi: parseAbi(['error Error(string)']), args: ['not yet'] })
    const expected = { code: 3, message: 'execution reverted: not yet', data }
    await expect(node.call(method, { to: REVERTER, data })).rejects.toMatchObject(expected)
  })

  it.each([
    [[{ to: INVALID }], -32000, 'invalid opcode'],
    [[{ from: STRANGER, to: BOX, value: '0x1' }], -32000, 'insufficient funds'],
    [[{ from: STRANGER, to: BOX, gasPrice: toQuantity(FEE) }], -32000, 'insufficient funds'],
    [[{ from: POOR, to: WRITER, maxFeePerGas: toQuantity(FEE) }], -32000, 'only 30000 gas'],
    [[{ from, to: BOX, maxFeePerGas: '0x1' }], -32000, 'base fee'],
    [[{ to: BOX }, '0x99'], -32001, 'block 153 not found'],
    [[{ to: BOX }, 'latest', { [BOX]: { code: '0x' } }], -32602, 'argument 2: not supported'],
    [[{ to: BOX, chainId: '0x1' }], -32602, '(chainId): expected 0x539'],
    [[{ to: BOX, gasLimit: '0x1' }], -32602, 'gasLimit'],
    [[{ to: BOX, type: '0x7' }], -32602, '(type)'],
    [[{ to: BOX, data: '0x01', input: '0x02' }], -32602, 'input and data'],
    [[{ to: BOX, gasPrice: '0x1', maxFeePerGas: '0x1' }], -32602, 'not both'],
    [[{ to: BOX, blobs: ['0x00'] }], -32602, 'blobVersionedHashes'],
  ])('refuses %j', async (params, code, message) => {
    await expect(node.call(method, ...params)).rejects.toMatchObject(refusal(code, message))
  })
})

describe('eth_estimateGas', () => {
  it.each([
    ['a transfer', { to: STRANGER, value: '0x1' }, 1],
    ['the calldata floor', { to: STRANGER, data: `0x${'ff'.repeat(1000)}` }, 1],
    ['a deployment', { data: '0x60016000f3' }, 2],
    ['a storage write', { to: BOX, data: toWord(77) }, 2],
    ['a refund', { to: CLEARER }, 8],
    ['six nested calls', { to: RELAYS[0] }, 8],
    ['a contract that checks the gas left', { to: PICKY, data: toWord(1_000_000) }, 16],
  ])('is enough for %s, with at most 1.5 percent to spare', async (_name, fields, executionsMax) => {
    executions = 0
    const gas = Number(await node.call('eth_estimateGas', { from, ...fields }))
    expect(executions).toBeLessThanOrEqual(executionsMax)
    await node.call('eth_call', { from, ...fields, gas: toQuantity(gas) })
    const tooLittle = toQuantity(Math.floor(gas / 1.015) - 1)
    await expect(node.call('eth_call', { from, ...fields, gas: tooLittle })).rejects.toThrow()
  })

  it('is exact for a transfer, and for its calldata floor', async () => {
    expect(await node.viem.estimateGas({ to: STRANGER })).toBe(21_000n)
    expect(await node.viem.estimateGas({ to: STRANGER, data: '0xffff' })).toBe(21_080n)
  })

  it('gives a limit with which the mined transaction succeeds, though it uses less', async () => {
    const { viem, mine } = await startNode({ genesis: testGenesis({ alloc }) })
    for (const to of [CLEARER, RELAYS[0]]) {
      const gas = await viem.estimateGas({ to })
      const [{ hash }] = (await mine({ to, gas })).transactions
      const receipt = await viem.getTransactionReceipt({ hash })
      expect(receipt.status).toBe('success')
      expect(receipt.gasUsed).toBeLessThan(gas)
    }
  })

  it.each([
    ["Osaka's cap", 'osaka', undefined, 2 ** 24],
    ["the chain's own limit on a transaction", 'prague', 1_000_000n, 1_000_000],
    ["the block's limit where the chain lifts Osaka's cap", 'osaka', 0n, 30_000_000],
  ])('goes up to %s, and no further', async (_name, fork, limit, gasMax) => {
    const rules = { ...plainRules, transactionGasLimit: () => limit }
    const { call } = await startNode({ genesis: testGenesis({ alloc, forks: forksUpTo(fork) }), rules })
    const gas = await call('eth_estimateGas', { to: PICKY, data: toWord(gasMax - 22_000) })
    expect(Number(gas)).toBeLessThanOrEqual(gasMax)
    const tooMuch = { to: PICKY, data: toWord(gasMax) }
    await expect(call('eth_estimateGas', tooMuch)).rejects.toMatchObject(refusal(3))
    expect(await call('eth_call', { ...tooMuch, gas: toQuantity(2 * gasMax) })).toBe('0x')
  })

  it('does not search above the gas that the caller allows', async () => {
    const estimate = node.call('eth_estimateGas', { to: BOX, data: toWord(5), gas: toQuantity(22_000) })
    await expect(estimate).rejects.toMatchObject(refusal(-32000, 'gas required exceeds allowance (22000)'))
  })

  it("serves a sender who cannot pay for a whole block's gas", async () => {
    expect(await node.call('eth_estimateGas', { from: POOR, to: STRANGER, gasPrice: toQuantity(FEE) })).toBe('0x5208')
    expect(await node.call('eth_estimateGas', { from: POOR, to: STRANGER, maxPriorityFeePerGas: '0x1' })).toBe('0x5208')
  })
})
