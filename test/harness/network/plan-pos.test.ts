import { createCommonFromGethGenesis } from '@ethereumjs/common'
import { describe, expect, it } from 'vitest'
import { genesisToJson, parseGenesis } from '../../../base/genesis-json.ts'
import { BUILT_IN } from '../../../harness/extensions/modules.ts'
import { startingFork } from '../../../harness/network/forks.ts'
import { parseScenario } from '../../../harness/scenario/load.ts'
import { parseSteps } from '../../../harness/scenario/loose-steps.ts'
import { scenarioFromFlags } from '../../../harness/scenario/network-flags.ts'
import { describeWithVectors, readVector } from '../../vectors.ts'
import { plan, SYSTEM_CONTRACTS } from './library-vm.ts'

const A = `0x${'aa'.repeat(20)}`
const pos = (config = {}) => plan({ consensus: 'pos', ...config })
const file = (config = {}, rest = {}) =>
  parseGenesis({ config: { chainId: 9, shanghaiTime: 0, ...config }, gasLimit: 8_000_000, ...rest })
const contractsIn = ({ alloc }) => Object.keys(SYSTEM_CONTRACTS).filter((name) => alloc.has(SYSTEM_CONTRACTS[name]))

describe('a default network under proof of stake', () => {
  it('has the documented beacon chain, of its validators alone', () => {
    const { beacon, nodes } = pos()
    const validators = nodes.slice(0, 4).map(({ key }) => key.address)
    expect(beacon).toEqual({
      genesisTimeMs: 1767225600000,
      slotMs: 500,
      slotsPerEpoch: 8,
      validators: validators.sort(),
    })
    expect(pos({ blockTimeMs: 2000, epochLength: 2 }).beacon).toMatchObject({ slotMs: 2000, slotsPerEpoch: 2 })
    expect(plan().beacon).toBeUndefined()
  })

  it("has a genesis in geth's form", () => {
    const { genesis } = pos()
    const json = genesisToJson(genesis)
    expect(json).toMatchObject({ difficulty: '0x0', extraData: '0x' })
    expect(json.config).toMatchObject({
      terminalTotalDifficulty: 0,
      pragueTime: 0,
      depositContractAddress: SYSTEM_CONTRACTS.deposits,
      blobSchedule: { cancun: { max: 6 }, prague: { max: 9 } },
    })
    expect(json.config.qbft).toBeUndefined()
    expect(createCommonFromGethGenesis(json, { chain: 'devnet' }).hardfork()).toBe('prague')
    expect(parseGenesis(json)).toEqual(genesis)
  })

  it.each([
    ['shanghai', 0],
    ['cancun', 1],
    ['prague', 5],
    ['osaka', 5],
    ['amsterdam', 7],
  ])('has on %s its %i system contracts', (fork, count) => {
    const { genesis } = pos({ fork })
    expect(startingFork(genesis)).toBe(fork)
    expect(contractsIn(genesis)).toEqual(Object.keys(SYSTEM_CONTRACTS).slice(0, count))
    expect(pos({ genesis: parseGenesis(genesisToJson(genesis)) }).genesis).toEqual(genesis)
  })
})

describe("a user's genesis under proof of stake", () => {
  it('gets the forks that it implies, their blob schedules, and the contracts of those still to come', () => {
    const prague = { target: 1, max: 2, baseFeeUpdateFraction: 3 }
    const own = file({ osakaTime: 50, blobSchedule: { prague } }, { difficulty: 1 })
    const { genesis } = pos({ genesis: own })
    expect(genesisToJson(genesis)).toMatchObject({
      difficulty: '0x0',
      config: {
        ...{ londonBlock: 0, terminalTotalDifficulty: 0, shanghaiTime: 0, cancunTime: 50, pragueTime: 50 },
        blobSchedule: { cancun: { max: 6 }, prague, osaka: prague },
      },
    })
    expect(contractsIn(genesis)).toHaveLength(5)
    expect(own.alloc.size).toBe(0)
  })

  it('keeps its own contracts, their addresses, and the ether where one is added', () => {
    const alloc = { [SYSTEM_CONTRACTS.withdrawals]: { code: '0xfe' }, [A]: { balance: 7 } }
    const { genesis } = pos({ genesis: file({ pragueTime: 0, depositContractAddress: A }, { alloc }) })
    expect(genesis.alloc.get(SYSTEM_CONTRACTS.withdrawals).code).toBe('0xfe')
    expect(genesis.alloc.get(A)).toEqual({ ...pos().genesis.alloc.get(SYSTEM_CONTRACTS.deposits), balance: 7n })
    expect(genesis.alloc.has(SYSTEM_CONTRACTS.deposits)).toBe(false)
  })

  it('starts the beacon chain no earlier than its block 0', () => {
    expect(pos({ genesis: file({}, { timestamp: 2e9 }) }).beacon.genesisTimeMs).toBe(2e12)
  })

  it.each([
    [file({ qbft: {} }), 'is that of a QBFT chain'],
    [file({ shanghaiTime: 5, londonBlock: 0 }), 'starts on london, and proof of stake needs shanghai'],
    [file({ londonBlock: 3 }), 'reaches london after block 0'],
    [file({}, { timestamp: '0xffffffffffffffff' }), 'which no clock reaches'],
  ])('is refused in case %#', (genesis, message) => {
    expect(() => pos({ genesis })).toThrow(message)
  })

  it('cannot take a QBFT chain to amsterdam', () => {
    expect(() => plan({ genesis: file({ qbft: {}, amsterdamTime: 9 }) })).toThrow('which needs consensus: pos')
  })
})

describeWithVectors("geth's genesis of the RPC tests", () => {
  it('runs once it is moved past its merge', () => {
    const original = parseGenesis(readVector('rpc/tests', 'genesis.json'))
    expect(() => pos({ genesis: original })).toThrow('starts on homestead')
    const { genesis } = pos({ genesis: original, fork: 'osaka' })
    for (const [address, account] of original.alloc) expect(genesis.alloc.get(address)).toEqual(account)
    expect(genesis.depositContractAddress).toBe(SYSTEM_CONTRACTS.deposits)
    expect(contractsIn(genesis)).toHaveLength(5)
  })
})

describe('consensus: pos', () => {
  it.each([
    ['consensus: pos, requestTimeout: 2s', '1:28: "requestTimeout" is a setting of QBFT', 'has no rounds'],
    ['consensus: pos, BlockReward: 1', '"blockReward" is a setting of QBFT', 'mints nothing'],
    ['consensus: pos, transitions: []', '"transitions" is a setting of QBFT', 'join and leave'],
    ['consensus: pos, fork: london', 'london is before the merge', 'shanghai or later'],
    ['consensus: pos, epochLength: 1', 'at least 2 slots', 'by default'],
    ['consensus: pos, epochLength: "1"', 'at least 2 slots', 'by default'],
    ['fork: amsterdam', 'amsterdam needs consensus: pos', 'london to osaka'],
  ])('refuses { %s }', (keys, message, hint) => {
    expect(() => parseScenario(`network: { ${keys} }\nsteps: []`)).toThrow(
      expect.objectContaining({
        message: expect.stringContaining(message),
        details: expect.arrayContaining([expect.stringContaining(hint)]),
      }),
    )
  })

  it('is not doubted by the steps over another mistake', () => {
    const text = 'network: { consensus: pos, validators: 0 }\nsteps: [reorg: { depth: 2 }]'
    expect(() => parseScenario(text)).toThrow('1:40: expected')
  })

  it('comes from flags, and holds for the steps of a standing devnet', () => {
    const { network } = scenarioFromFlags({ consensus: 'pos', blockTime: '2s' })
    expect(plan(network).beacon.slotMs).toBe(2000)
    const parseOn = (running) =>
      parseSteps('reorg: { depth: 2 }', {
        net: { plan: running, nodes: { names: () => [] } },
        variables: new Map(),
        catalogue: BUILT_IN,
      })
    expect(parseOn(pos())).toHaveLength(1)
    expect(() => parseOn(plan())).toThrow('needs a network with consensus: pos')
  })
})
