import { beforeAll, expect, it } from 'vitest'
import { toQuantity, toWord } from '../../../../base/hex.ts'
import { ACCOUNTS, testGenesis } from '../chain/test-chain.ts'
import { addressOfByte, BOX, BOX_CODE, refusal, startNode } from './test-node.ts'

const [RELAY, INVALID] = ['d1', 'a2'].map(addressOfByte)
const callOf = (target) => `${'6000'.repeat(5)}73${target.slice(2)}61fffff1`
const alloc = [
  [BOX, { code: BOX_CODE }],
  [INVALID, { code: '0xfe' }],
  // Reads the box, calls what halts, and runs off its own end.
  [RELAY, { code: `0x${callOf(BOX)}${callOf(INVALID)}` }],
]
let [node, stored, relayed] = []

beforeAll(async () => {
  node = await startNode({ genesis: testGenesis({ alloc }) })
  await node.mine({ to: BOX, data: toWord(7), gas: 200_000n }, { to: RELAY, gas: 200_000n })
  ;[stored, relayed] = (await node.call('eth_getBlockByNumber', '0x1', false)).transactions
})

it('traces a transaction by opcode, on the state that those before it left', async () => {
  const { gas, failed, structLogs } = await node.call('debug_traceTransaction', relayed, { enableReturnData: true })
  expect([toQuantity(gas), failed]).toEqual([(await node.call('eth_getTransactionReceipt', relayed)).gasUsed, false])
  expect(structLogs.find(({ op }) => op === 'SLOAD')).toMatchObject({ depth: 2, storage: { [toWord(0)]: toWord(7) } })
  expect(structLogs.filter(({ error }) => error)).toMatchObject([{ op: 'INVALID', depth: 2 }])
  expect(structLogs.find(({ returnData }) => returnData)).toMatchObject({ depth: 1, returnData: toWord(7) })
  expect(structLogs.find(({ op }) => op === 'CALL').gasCost).toBe(2600 + 0xffff)
  expect(structLogs.at(-1)).toMatchObject({ op: 'STOP', depth: 1, pc: 70, stack: ['0x1', '0x0'] })
})

it('takes the options of the opcode tracer', async () => {
  const trace = async (options) => (await node.call('debug_traceTransaction', stored, options)).structLogs
  expect(await trace({ limit: 3 })).toHaveLength(3)
  expect(
    (await trace({ disableStack: true, disableStorage: true })).filter((log) => log.stack ?? log.storage ?? log.memory),
  ).toEqual([])
  expect((await trace({ enableMemory: true })).at(-1).memory).toEqual([toWord(7)])
})

it('traces the calls of a block', async () => {
  const traces = await node.call('debug_traceBlockByNumber', 'latest', { tracer: 'callTracer' })
  const calls = [
    { type: 'CALL', from: RELAY, to: BOX, output: toWord(7) },
    { to: INVALID, gasUsed: '0xffff', error: expect.stringContaining('invalid opcode') },
  ]
  expect(traces).toMatchObject([
    { txHash: stored },
    { txHash: relayed, result: { from: ACCOUNTS[0].address, to: RELAY, calls } },
  ])
  expect(
    await node.call('debug_traceTransaction', relayed, { tracer: 'callTracer', tracerConfig: { onlyTopCall: true } }),
  ).not.toHaveProperty('calls')
})

it.each([
  ['debug_traceTransaction', [toWord(1)], refusal(-32000, 'transaction not found')],
  ['debug_traceBlockByNumber', ['0x0'], refusal(-32000, 'genesis is not traceable')],
  ['debug_traceBlockByNumber', ['0x1', { tracer: 'prestateTracer' }], refusal(-32602, 'expected callTracer')],
  ['debug_traceBlockByNumber', ['0x1', { timeout: 'soon' }], refusal(-32602, 'expected a duration')],
])('refuses %s %j', (method, params, error) => expect(node.call(method, ...params)).rejects.toMatchObject(error))

it('lists what a call touches, without its own ends', async () => {
  const { accessList } = await node.call('eth_createAccessList', {
    from: ACCOUNTS[0].address,
    to: RELAY,
    gas: '0x30000',
  })
  expect(Object.fromEntries(accessList.map(({ address, storageKeys }) => [address, storageKeys]))).toEqual({
    [BOX]: [toWord(0)],
    [INVALID]: [],
  })
})

it('shows where a SELFDESTRUCT sends the ether', async () => {
  await node.mine({ to: undefined, data: `0x73${BOX.slice(2)}ff`, value: 5n, gas: 200_000n })
  const [{ result }] = await node.call('debug_traceBlockByNumber', '0x2', { tracer: 'callTracer' })
  expect(result).toMatchObject({ type: 'CREATE', calls: [{ type: 'SELFDESTRUCT', to: BOX, value: '0x5' }] })
})
