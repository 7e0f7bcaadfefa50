import { readdirSync } from 'node:fs'
import { describe, expect, it } from 'vitest'
import { InputError } from '../../base/errors.ts'
import { genesisToJson, parseGenesis } from '../../base/genesis-json.ts'
import { toWord, ZERO_ADDRESS, ZERO_HASH } from '../../base/hex.ts'
import { describeWithVectors, readVector, vectorPath } from '../vectors.ts'

const A = `0x${'aa'.repeat(20)}`
const B = `0x${'bb'.repeat(20)}`
const file = (config = {}, rest = {}) => ({ config: { chainId: 5, ...config }, gasLimit: '0x1000000', ...rest })
const withTransitions = (...entries) => file({ qbft: {}, transitions: { qbft: entries } })
const throughText = (genesis) => parseGenesis(JSON.parse(JSON.stringify(genesisToJson(genesis))))

describe('parseGenesis', () => {
  it('leaves undefined what the file leaves out', () => {
    expect(parseGenesis(file({}, { baseFeePerGas: null, comment: 'ignored' }))).toStrictEqual({
      chainId: 5n,
      forks: [],
      zeroBaseFee: false,
      blobSchedule: {},
      header: {
        parentHash: ZERO_HASH,
        coinbase: ZERO_ADDRESS,
        difficulty: 0n,
        gasLimit: 0x1000000n,
        timestamp: 0n,
        extraData: '0x',
        mixHash: ZERO_HASH,
        nonce: '0x0000000000000000',
      },
      alloc: new Map(),
    })
  })

  it.each([255, 255n, '255', '0xff', '0X00FF'])('reads the number %o', (chainId) => {
    expect(parseGenesis(file({ chainId })).chainId).toBe(255n)
  })

  it('reads keys in any letter case', () => {
    const genesis = parseGenesis({
      CONFIG: { chainid: 1, LONDONBLOCK: 3, QBFT: { BlockPeriodSeconds: 2 } },
      gaslimit: 9,
    })
    expect(genesis).toMatchObject({ forks: [{ fork: 'london', block: 3 }], qbft: { blockPeriodSeconds: 2 } })
  })

  it('normalises accounts', () => {
    const storage = { '0x1': '0x0F', '02': '10', '0x03': '0x00' }
    const alloc = { ['AA'.repeat(20)]: { balance: '1000', nonce: '0x2', code: '60FF', storage }, '0x19999': {} }
    const slots = new Map([
      [toWord(1), 15n],
      [toWord(2), 16n],
    ])
    expect([...parseGenesis(file({}, { alloc })).alloc]).toEqual([
      [A, { balance: 1000n, nonce: 2n, code: '0x60ff', storage: slots }],
      [`0x${'19999'.padStart(40, '0')}`, { balance: 0n, nonce: 0n, code: '0x', storage: new Map() }],
    ])
  })

  it.each([
    [{ constantinoplefixblock: 0 }, [{ fork: 'petersburg', block: 0 }]],
    [{ mergeNetsplitBlock: 7 }, [{ fork: 'paris', block: 7 }]],
    [{ terminalTotalDifficulty: 0, mergeNetsplitBlock: 7 }, [{ fork: 'paris', block: 0 }]],
    [{ terminalTotalDifficulty: 58_750_000_000_000_000_000_000n }, []],
    [{ shanghaiBlock: 4, daoForkBlock: 0 }, []],
    [
      { pragueTime: '0x10', eip150Block: 1 },
      [
        { fork: 'tangerineWhistle', block: 1 },
        { fork: 'prague', timestamp: 16n },
      ],
    ],
  ])('reads the forks of %o', (config, forks) => {
    expect(parseGenesis(file(config)).forks).toEqual(forks)
  })

  it.each(['emptyblockperiodseconds', 'xemptyblockperiodseconds'])('reads %s', (key) => {
    expect(parseGenesis(file({ qbft: { [key]: 30 } })).qbft.emptyBlockPeriodSeconds).toBe(30)
  })

  it('sorts transitions, and reads a blank beneficiary as the proposer', () => {
    const json = withTransitions(
      { block: 9, miningbeneficiary: '', validatorselectionmode: 'BlockHeader', validators: [B.slice(2)] },
      { block: 4, blockreward: '0x10' },
    )
    expect(parseGenesis(json).qbft.transitions).toStrictEqual([
      { block: 4, blockReward: 16n },
      { block: 9, miningBeneficiary: null, validatorSelectionMode: 'blockheader', validators: [B] },
    ])
  })

  it.each([
    ['GoQuorum keys beside qbft', { qbft: {}, istanbul: { epoch: 3000 }, transitions: [] }],
    ['Clique on a chain born merged', { clique: { period: 5 }, terminalTotalDifficulty: 0 }],
  ])('accepts %s', (_, config) => {
    expect(parseGenesis(file(config)).chainId).toBe(5n)
  })

  const blobs = (entry) => file({ blobSchedule: { cancun: { target: 3, max: 6, baseFeeUpdateFraction: 1, ...entry } } })
  it.each([
    [[], 'genesis: expected an object, found a list'],
    [{ gasLimit: 1 }, 'no "config" section'],
    [{ genesis: { config: {} }, blockchain: { nodes: { count: 4 } } }, "input of Besu's generate-blockchain-config"],
    [{ config: {}, gasLimit: 1 }, /config.chainId: expected a whole number .* found nothing/],
    [{ config: { chainId: 1 } }, 'gasLimit: expected a whole number'],
    [file({ chainId: 2 ** 53 }), 'config.chainId: 9007199254740992 is too large'],
    [file({ LondonBlock: -1 }), /config.LondonBlock: expected a whole number .* found -1/],
    [file({ londonBlock: 1.5 }), 'found 1.5'],
    [file({ londonBlock: 1, berlinBlock: 2 }), 'config.londonBlock: london cannot come before berlin'],
    [file({ shanghaiTime: 9, cancunTime: 2 }), 'cancun cannot come before shanghai'],
    [file({ zeroBaseFee: 1 }), 'config.zeroBaseFee: expected true or false'],
    [file({}, { timestamp: 2n ** 64n }), 'timestamp: expected a whole number from 0 to 2^64-1'],
    [file({}, { number: '0x5' }), 'number: expected 0, found 5'],
    [file({}, { extraData: '0xabc' }), 'extraData: expected whole bytes in hex'],
    [file({}, { alloc: { [`${A}00`]: {} } }), 'expected at most 20 bytes'],
    [file({}, { alloc: { [A]: {}, [A.slice(2)]: {} } }), `${A} is listed twice`],
    [file({}, { alloc: { [A]: { balance: '1 ether' } } }), `alloc.${A}.balance: expected a whole number`],
    [file({}, { alloc: { [A]: { storage: { '0x1': 5 } } } }), `alloc.${A}.storage.0x1: expected at most 32 bytes`],
    [blobs({ target: 7 }), 'config.blobSchedule.cancun.target: expected at most the max of 6'],
    [blobs({ baseFeeUpdateFraction: 0 }), 'baseFeeUpdateFraction: expected more than 0'],
    [file({ qbft: { epochlength: 0 } }), 'config.qbft.epochlength: expected a whole number from 1'],
    [file({ qbft: { miningbeneficiary: '0x12' } }), 'expected an address of 20 bytes'],
    [file({ qbft: { startblock: 100 } }), 'migrates from IBFT'],
    [file({ ibft2: {} }), 'config.ibft2: IBFT 2.0 consensus is not supported'],
    [file({ clique: {} }), 'Clique consensus is not supported'],
    [file({ istanbul: {} }), "GoQuorum's Istanbul"],
    [file({ qbft: {}, transitions: [{ block: 5 }] }), "GoQuorum's flat list of transitions"],
    [file({ qbft: {}, transitions: { qbft: {} } }), 'config.transitions.qbft: expected a list'],
    [withTransitions({ block: 0 }), 'config.transitions.qbft[0].block: expected a whole number from 1'],
    [withTransitions({ block: 2 }, { block: 2 }), 'two transitions are at block 2'],
    [withTransitions({ block: 2, validatorselectionmode: 'votes' }), 'expected "blockheader" or "contract"'],
    [withTransitions({ block: 2, validatorselectionmode: 'contract' }), 'needs a validatorcontractaddress'],
    [withTransitions({ block: 2, validatorselectionmode: 'blockheader' }), 'expected at least one validator'],
    [withTransitions({ block: 2, validators: [] }), 'expected at least one validator'],
    [withTransitions({ block: 2, validators: [A, A] }), 'a validator is listed twice'],
  ])('refuses bad input %#', (json, message) => {
    expect(() => parseGenesis(json)).toThrow(InputError)
    expect(() => parseGenesis(json)).toThrow(message)
  })
})

describe('genesisToJson', () => {
  it('round-trips every field', () => {
    const settings = { blockperiodseconds: 2, xblockperiodmilliseconds: 0, emptyblockperiodseconds: 9, blockreward: 7 }
    const config = {
      chainId: 2n ** 60n,
      eip158Block: 0,
      constantinoplefixblock: 1,
      mergeNetsplitBlock: 2,
      cancunTime: 2n ** 63n,
      zeroBaseFee: true,
      contractSizeLimit: 99_999,
      blobSchedule: { prague: { target: 6, max: 9, baseFeeUpdateFraction: 5_007_716 } },
      depositContractAddress: A,
      withdrawalRequestContractAddress: B,
      consolidationRequestContractAddress: A,
      qbft: {
        ...settings,
        miningbeneficiary: A,
        requesttimeoutseconds: 3,
        maxRequestTimeoutSeconds: 9,
        epochlength: 5,
      },
      transitions: {
        qbft: [
          { block: 3, ...settings, pertxgaslimit: 0, miningbeneficiary: '', validators: [A, B] },
          { block: 4, validatorselectionmode: 'contract', validatorcontractaddress: B },
        ],
      },
    }
    const header = { parentHash: '0x1', coinbase: A, difficulty: 1, timestamp: 5, extraData: '0x12', mixHash: '0x2' }
    const alloc = { [A]: { balance: 1, nonce: 2, code: '0x00', storage: { '0x1': '0x2' } } }
    const rest = { ...header, nonce: '0x42', baseFeePerGas: 0, blobGasUsed: 0, excessBlobGas: 3, alloc }
    const genesis = parseGenesis(file(config, rest))
    expect(throughText(genesis)).toStrictEqual(genesis)
  })

  it('spells forks as both Besu and geth need them', () => {
    const config = { eip158Block: 0, constantinoplefixblock: 0, mergeNetsplitBlock: 0 }
    const spelt = { chainId: 5, eip155Block: 0, eip158Block: 0, petersburgBlock: 0, mergeNetsplitBlock: 0 }
    expect(genesisToJson(parseGenesis(file(config))).config).toEqual({ ...spelt, terminalTotalDifficulty: 0 })
    expect(genesisToJson(parseGenesis(file({ ...config, qbft: {} }))).config).toEqual({ ...spelt, qbft: {} })
  })
})

describeWithVectors('real genesis files', () => {
  const read = (name) => parseGenesis(readVector('qbft/genesis', name))

  it('reads and round-trips each that has a config, and refuses the others', () => {
    const names = readdirSync(vectorPath('qbft/genesis')).filter((name) => name !== 'expected.json')
    const complete = names.filter((name) => readVector('qbft/genesis', name).config)
    expect(complete).toHaveLength(6)
    for (const name of complete) expect(throughText(read(name))).toStrictEqual(read(name))
    for (const name of names.filter((other) => !complete.includes(other))) expect(() => read(name)).toThrow('"config"')
  })

  it('finds what each is known for', () => {
    expect(read('cancun-zero-base-fee.json')).toMatchObject({ zeroBaseFee: true, forks: [{ fork: 'cancun' }] })
    expect(read('eea-testnet.json').alloc.size).toBe(103)
    expect(read('kalychain.json').qbft.transitions).toHaveLength(29)
    expect(read('kalychain.json').forks.at(-1)).toEqual({ fork: 'london', block: 0 })
    expect(read('muir-glacier.json').header.gasLimit).toBe(2n ** 53n - 1n)
    expect(BigInt(read('indy-contract-mode.json').qbft.validatorContractAddress)).toBe(0x7777n)
  })
})

it('reads a number with underscores', () => {
  expect(parseGenesis({ config: { chainId: 1 }, gasLimit: '30_000_000' }).header.gasLimit).toBe(30_000_000n)
})
