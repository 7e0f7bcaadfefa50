import { keccak256, toBytes } from 'viem'
import { privateKeyToAddress } from 'viem/accounts'
import { describe, expect, it } from 'vitest'
import { InputError } from '../../../base/errors.ts'
import { genesisToJson, parseGenesis } from '../../../base/genesis-json.ts'
import { startingFork } from '../../../harness/network/forks.ts'
import { adminAccount, fundedAccounts, loadSenders, nodePlan } from '../../../harness/network/keys.ts'
import { LOAD_CONTRACTS } from '../../../harness/network/load-contracts.ts'
import { VALIDATOR_CONTRACT_ADDRESS, validatorContractAccount } from '../../../harness/network/validator-contract.ts'
import { readExtraData } from '../../../harness/verify/qbft-header.ts'
import { qbftSettingsAt } from '../../../harness/verify/qbft-schedule.ts'
import { describeWithVectors, readVector } from '../../vectors.ts'
import { plan } from './library-vm.ts'

const A = `0x${'aa'.repeat(20)}`
const B = `0x${'bb'.repeat(20)}`
const addresses = (...names) => names.map((name) => nodePlan(name, 'validator').key.address).sort()
const FIRST = addresses('v0', 'v1', 'v2', 'v3')
const listed = (genesis) => readExtraData(genesis.header.extraData).validators
const periods = (genesis, ...numbers) => numbers.map((number) => qbftSettingsAt(genesis, number).blockPeriodMs)
const file = (config = {}, rest = {}) =>
  parseGenesis({ config: { chainId: 9, berlinBlock: 0, qbft: {}, ...config }, gasLimit: 8_000_000, ...rest })

describe('a default network', () => {
  it('names its nodes, and derives each key from the name', () => {
    const { nodes } = plan({ validators: 2 })
    expect(nodes.map(({ name, role }) => `${name} ${role}`)).toEqual(['v0 validator', 'v1 validator', 'f0 follower'])
    expect(nodes[1].key.address).toBe(privateKeyToAddress(keccak256(toBytes('chainquake/node/v1'))).toLowerCase())
  })

  it('has the documented genesis', () => {
    const { genesis } = plan()
    expect(genesis).toMatchObject({ chainId: 1337n, header: { gasLimit: 30_000_000n, timestamp: 0n, difficulty: 1n } })
    expect(startingFork(genesis)).toBe('prague')
    expect(genesis.depositContractAddress).toBeUndefined()
    expect(listed(genesis)).toEqual(FIRST)
    expect(genesisToJson(genesis).config.qbft).toEqual({
      blockperiodseconds: 1,
      requesttimeoutseconds: 2,
      epochlength: 30_000,
    })
    expect(parseGenesis(genesisToJson(genesis))).toEqual(genesis)
  })

  it('funds distinct accounts, and predeploys the contracts of the loads', () => {
    const { alloc } = plan().genesis
    const funded = [...fundedAccounts(), adminAccount(), ...loadSenders()]
    expect(alloc.size).toBe(funded.length + loadSenders().length + Object.keys(LOAD_CONTRACTS).length)
    for (const { address } of funded) expect(alloc.get(address).balance).toBeGreaterThanOrEqual(10n ** 24n)
    for (const { address, code } of Object.values(LOAD_CONTRACTS)) expect(alloc.get(address).code).toBe(`0x${code}`)
  })

  it.each(['london', 'shanghai', 'cancun', 'osaka'])('starts on %s if asked', (fork) => {
    const { genesis } = plan({ fork })
    expect(genesis.forks.at(-1).fork).toBe(fork)
    expect(startingFork(genesis)).toBe(fork)
    expect('cancun' in genesis.blobSchedule).toBe(fork === 'cancun' || fork === 'osaka')
  })

  it.each([
    [200, { blockPeriodSeconds: 1, blockPeriodMs: 200, requestTimeoutSeconds: 1 }],
    [2100, { blockPeriodSeconds: 2, blockPeriodMs: 2100, requestTimeoutSeconds: 5 }],
    [3000, { blockPeriodSeconds: 3, requestTimeoutSeconds: 6 }],
  ])('writes a block time of %i ms', (blockTimeMs, timing) => {
    expect(plan({ blockTimeMs }).genesis.qbft).toEqual({ ...timing, epochLength: 30_000, transitions: [] })
  })
})

describe('transitions', () => {
  it('end inherited milliseconds when they set whole seconds', () => {
    const transitions = [
      { block: 30, blockTimeMs: 250 },
      { block: 10, blockReward: 5n },
      { block: 20, blockTimeMs: 2000 },
      { block: 40, blockTimeMs: 1000 },
    ]
    const { genesis } = plan({ blockTimeMs: 500, transitions })
    expect(periods(genesis, 1, 10, 20, 30, 40)).toEqual([500, 500, 2000, 250, 1000])
    expect(genesis.qbft.transitions[0]).toStrictEqual({ block: 10, blockReward: 5n })
  })

  it('turn names into addresses, those of later nodes too', () => {
    const { genesis } = plan({ transitions: [{ block: 5, validators: ['v1', 'late'], beneficiary: null }] })
    expect(genesis.qbft.transitions).toEqual([
      { block: 5, validators: addresses('v1', 'late'), miningBeneficiary: null },
    ])
  })

  it.each([
    [undefined, FIRST],
    [['v2', 'v0'], addresses('v0', 'v2')],
  ])('predeploy the contract that they switch to, given %o', (validators, set) => {
    const { genesis } = plan({ transitions: [{ block: 5, validatorSelection: 'contract', validators }] })
    expect(listed(genesis)).toEqual(FIRST)
    expect(qbftSettingsAt(genesis, 4).contract).toBeUndefined()
    expect(qbftSettingsAt(genesis, 5)).toMatchObject({ contract: VALIDATOR_CONTRACT_ADDRESS, epochLength: 8 })
    expect(genesis.alloc.get(VALIDATOR_CONTRACT_ADDRESS)).toEqual(validatorContractAccount(set, 8))
    expect(parseGenesis(genesisToJson(genesis))).toEqual(genesis)
  })

  it('leave the contract for votes', () => {
    const transitions = [{ block: 5, validatorSelection: 'votes', validators: ['v0'] }]
    const { genesis } = plan({ validatorSelection: 'contract', transitions })
    expect(listed(genesis)).toEqual([])
    expect(qbftSettingsAt(genesis, 5)).toMatchObject({ contract: undefined, validators: addresses('v0') })
  })
})

describe("a user's genesis", () => {
  const own = () =>
    file(
      {
        qbft: { blockperiodseconds: 5, requesttimeoutseconds: 7, epochlength: 100, blockreward: 3 },
        transitions: { qbft: [{ block: 10, blockperiodseconds: 2, blockreward: 1, validators: [A] }] },
      },
      { timestamp: 77, alloc: { [A]: { balance: 4 } } },
    )

  it('keeps all but its validators, and is itself left unchanged', () => {
    const original = own()
    const { genesis } = plan({ genesis: original })
    expect(original).toEqual(own())
    expect(genesis).toMatchObject({
      chainId: 9n,
      forks: original.forks,
      header: { timestamp: 77n, gasLimit: 8_000_000n },
    })
    expect(genesis.qbft).toEqual({
      ...original.qbft,
      transitions: [{ ...original.qbft.transitions[0], validators: FIRST }],
    })
    expect(listed(genesis)).toEqual(FIRST)
    expect(genesis.alloc.get(A).balance).toBe(4n)
  })

  it("gives way to the scenario's keys", () => {
    const timing = { blockTimeMs: 500, requestTimeoutMs: 1000, maxRequestTimeoutMs: 3000, emptyBlockPeriodMs: 4000 }
    const transitions = [{ block: 10, blockReward: 8n }]
    const { genesis } = plan({ genesis: own(), chainId: 2n, gasLimit: 6000n, fork: 'cancun', ...timing, transitions })
    expect([genesis.chainId, genesis.header.gasLimit, startingFork(genesis)]).toEqual([2n, 6000n, 'cancun'])
    const { blockTimeMs, ...rest } = timing
    expect(qbftSettingsAt(genesis, 9)).toMatchObject({ ...rest, blockPeriodMs: blockTimeMs, blockReward: 3n })
    expect(qbftSettingsAt(genesis, 10)).toMatchObject({ blockPeriodMs: 2000, blockReward: 8n, validators: FIRST })
  })

  it('has its own milliseconds outrank its later seconds, as in Besu', () => {
    const transitions = { qbft: [{ block: 10, blockperiodseconds: 2 }] }
    const original = file({ qbft: { xblockperiodmilliseconds: 300 }, transitions })
    expect(periods(plan({ genesis: original }).genesis, 1, 10)).toEqual([300, 300])
    expect(periods(plan({ genesis: original, blockTimeMs: 4000 }).genesis, 1, 10)).toEqual([4000, 2000])
  })

  it('gets our contract at each address that it asks', () => {
    const transitions = { qbft: [{ block: 9, validatorselectionmode: 'contract', validatorcontractaddress: B }] }
    const alloc = { [A]: { balance: 6, code: '0xfe', storage: { '0x99': '0x1' } } }
    const original = file({ qbft: { validatorcontractaddress: A, epochlength: 30_000 }, transitions }, { alloc })
    const { genesis } = plan({ genesis: original })
    expect(genesis.alloc.get(A)).toEqual({ ...validatorContractAccount(FIRST, 8), balance: 6n })
    expect(genesis.alloc.get(B)).toEqual(validatorContractAccount(FIRST, 8))
    expect(genesis.alloc.has(VALIDATOR_CONTRACT_ADDRESS)).toBe(false)
    expect(genesis.qbft).toMatchObject({ validatorContractAddress: A, epochLength: 8 })

    const voting = plan({ genesis: original, validatorSelection: 'votes' }).genesis
    expect(qbftSettingsAt(voting, 1)).toMatchObject({ contract: undefined, epochLength: 30_000 })
    expect(listed(voting)).toEqual(FIRST)
    expect(voting.alloc.get(A).code).toBe('0xfe')
  })

  it("may be a devnet's own", () => {
    const { genesis } = plan({ validatorSelection: 'contract' })
    expect(plan({ genesis: parseGenesis(genesisToJson(genesis)) }).genesis).toEqual(genesis)
  })
})

const taken = (address) => file({}, { alloc: { [address]: { balance: 1 } } })
const inContract = (transition) => ({ validatorSelection: 'contract', transitions: [{ block: 3, ...transition }] })
it.each([
  [{ genesis: file({ qbft: undefined }) }, 'it has no config.qbft'],
  [{ genesis: file({ berlinBlock: 5, byzantiumBlock: 0 }) }, 'starts on byzantium'],
  [{ genesis: taken(adminAccount().address) }, 'where the devnet keeps a funded account'],
  [{ genesis: taken(LOAD_CONTRACTS.token.address) }, 'a contract for loads'],
  [{ genesis: taken(VALIDATOR_CONTRACT_ADDRESS), validatorSelection: 'contract' }, 'its validator contract'],
  [{ gasLimit: 4999n }, 'no block is valid with a gas limit of 4999'],
  [{ requestTimeoutMs: 1500 }, 'requestTimeout must be whole seconds'],
  [{ maxRequestTimeoutMs: 1000 }, 'maxRequestTimeout (1s) is below requestTimeout (2s)'],
  [{ transitions: [{ block: 3 }, { block: 3 }] }, 'two transitions'],
  [{ transitions: [{ block: 3, validators: [] }] }, 'leaves no validator'],
  [{ transitions: [{ block: 3, validators: ['v0', 'v0'] }] }, 'names v0 twice'],
  [{ transitions: [{ block: 3, validators: ['f0'] }] }, 'f0, a follower'],
  [inContract({ validatorSelection: 'votes' }), 'switches to votes, and needs validators'],
  [inContract({ validators: ['v0'] }), 'the contract holds the set'],
  [inContract({ validatorSelection: 'contract', validators: ['v0'] }), 'the contract holds the set'],
])('refuses network %#', (config, message) => {
  expect(() => plan(config)).toThrow(InputError)
  expect(() => plan(config)).toThrow(message)
})

describeWithVectors('real genesis files', () => {
  it.each([
    ['cancun-zero-base-fee', 'cancun', FIRST],
    ['eea-testnet', 'constantinople', FIRST],
    ['indy-contract-mode', 'grayGlacier', []],
    ['kalychain', 'london', FIRST],
    ['muir-glacier', 'muirGlacier', FIRST],
    ['quickstart-london', 'grayGlacier', FIRST],
  ])('adapts %s', (name, fork, validators) => {
    const original = parseGenesis(readVector('qbft/genesis', `${name}.json`))
    const { genesis } = plan({ genesis: original })
    expect(startingFork(genesis)).toBe(fork)
    expect(listed(genesis)).toEqual(validators)
    expect(genesis.qbft.transitions).toEqual(original.qbft.transitions)
    for (const [address, account] of original.alloc) {
      const isReplaced = address === original.qbft.validatorContractAddress
      expect(genesis.alloc.get(address)).toEqual(isReplaced ? validatorContractAccount(FIRST, 8) : account)
    }
  })
})
