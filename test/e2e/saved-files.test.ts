import { beforeAll, describe, expect, it } from 'vitest'
import { readGenesisFile } from '../../base/genesis-file.ts'
import { genesisToJson, parseGenesis } from '../../base/genesis-json.ts'
import { toWord } from '../../base/hex.ts'
import { loadScenarioFile, parseScenario } from '../../harness/scenario/load.ts'
import { readChainFile } from '../../nodes/client/host/chain-file.ts'
import { verifyQbftFile, verifyWitnessCommand } from '../harness/verify/verify-command.ts'
import { rewritten, WAYS_TO_SAVE } from '../saved-as.ts'
import { refusal, scratch } from '../scratch.ts'
import { simulate } from '../simulate.ts'

const ADDRESS = '0x00000000000000000000000000000000000000e1'
const BALANCE = 123456789012345678901234567891n
const shared = { within: '2 min', progress: 2 }
const SCENARIO = {
  name: 'une panne à répétition',
  timeLimit: '5m',
  network: { validators: 4, blockTime: '0.5s', blockReward: BALANCE, beneficiary: ADDRESS, history: { state: 16 } },
  steps: [
    { repeat: { times: 2, steps: [{ crash: 'v1' }, { expect: shared }, { restart: 'v1' }] } },
    { send: { to: ADDRESS, value: BALANCE, maxFeePerGas: '0x3b9aca00' } },
    { expect: shared },
  ],
  checks: { 'value-conservation': false },
}
const QUANTITY = /^(number|gas|gasLimit|gasUsed|timestamp|difficulty|baseFeePerGas|nonce|value|chainId|balance|r|s)$/
const inDecimal = (convert) => (data) =>
  rewritten(data, (key, value) => [key, QUANTITY.test(key) ? convert(BigInt(value)) : value])

const [[, , asJson]] = WAYS_TO_SAVE
const [, , asYaml] = WAYS_TO_SAVE.find(([way]) => way === 'YAML')
const CHAIN_WAYS = [
  ...WAYS_TO_SAVE,
  ['decimal numbers', 'a.json', (data) => asJson(inDecimal((value) => value)(data))],
  ['decimal text', 'a.json', (data) => asJson(inDecimal(String)(data))],
  ['decimal numbers in YAML', 'a.yaml', (data) => asYaml(inDecimal((value) => value)(data))],
]

const fileOf = (name, content) => scratch({ [name]: content })(name)
const plain = (data) => fileOf('clean.json', JSON.stringify(data))

/** All but how the steps were written. */
function meaningOf({ name, timeLimitMs, network, steps, checks }) {
  const stepOf = ({ name, args, children }) => [name, children[0]?.map(stepOf) ?? args]
  return { name, timeLimitMs, network, steps: steps.map(stepOf), checks }
}

let chain

beforeAll(async () => {
  const { history } = await simulate({ steps: [{ load: { kind: 'mixed', tps: 100, count: 8 } }] })
  const entries = history.all('block')
  const { block, witness } = entries.findLast(({ block }) => block.transactions.length > 0)
  const headers = entries.map(({ block }) => block)
  chain = JSON.parse(JSON.stringify({ genesis: genesisToJson(history.genesis), headers, block, witness }))
})

it.each(WAYS_TO_SAVE)('a scenario means the same as %s', (_, name, save) => {
  const read = meaningOf(loadScenarioFile(fileOf(name, save(SCENARIO))))
  expect(read).toEqual(meaningOf(parseScenario(asJson(SCENARIO))))
  expect(read.network).toMatchObject({ blockTimeMs: 500, blockReward: BALANCE, beneficiary: ADDRESS })
})

describe('the tags that yq writes', () => {
  const scenario = (merge, float) => `x-p: &p { within: 2 min }
network: { blockReward: ${float} ${BALANCE} }
steps:
  - expect:
      progress: 3
      ${merge}<<: *p`

  it('change nothing', () => {
    expect(meaningOf(parseScenario(scenario('!!merge ', '!!float')))).toEqual(
      meaningOf(parseScenario(scenario('', ''))),
    )
  })

  it.each(['name: !!merge a', 'seed: !!float a'])('are refused on what they do not fit, as in %s', (text) => {
    expect(refusal(() => parseScenario(text))).toContain('Unresolved tag')
  })
})

describe.each(CHAIN_WAYS)('saved as %s', (_, name, save) => {
  it('a genesis is the same chain, to the harness and to a node', () => {
    const file = fileOf(name, save(chain.genesis))
    expect(readGenesisFile(file)).toEqual(parseGenesis(chain.genesis))
    expect(readChainFile(file).genesisHash).toBe(chain.headers[0].hash)
  })

  it('headers get the same verdict, right or wrong', async () => {
    const genesis = ['--genesis', fileOf(name, save(chain.genesis))]
    const clean = await verifyQbftFile(plain(chain.headers), ...genesis)
    expect(clean.status).toBe(0)
    expect(await verifyQbftFile(fileOf(name, save(chain.headers)), ...genesis)).toEqual(clean)
    const forged = chain.headers.with(1, { ...chain.headers[1], gasLimit: '0x1234' })
    expect((await verifyQbftFile(fileOf(name, save(forged)), ...genesis)).status).toBe(1)
  })

  it('a block and its witness get the same verdict', async () => {
    const files = [chain.block, chain.witness, chain.genesis]
    const clean = await verifyWitnessCommand(...files.map(plain))
    expect(clean.status).toBe(0)
    expect(await verifyWitnessCommand(...files.map((data) => fileOf(name, save(data))))).toEqual(clean)
  })
})

describe('in a genesis', () => {
  const read = (rest) => readGenesisFile(fileOf('g.yaml', `config: { chainId: 1 }\ngasLimit: 0x5000\n${rest}`))

  it('unquoted addresses and balances keep their exact value, also through an anchor', () => {
    const [exponent, digits] = [ADDRESS.slice(2), '1234567890'.repeat(4)]
    const { alloc } = read(`alloc: { ${exponent}: &rich { balance: ${BALANCE} }, ${digits}: *rich }`)
    expect([...alloc].map(([owner, { balance }]) => [owner, balance])).toEqual([
      [ADDRESS, BALANCE],
      [`0x${digits}`, BALANCE],
    ])
  })

  it('unquoted hex that looks like a large number is hex, and a quantity stays a quantity', () => {
    const [digits, slot] = ['1234567890'.repeat(4), toWord(1)]
    const { header, alloc } = read(`coinbase: ${digits}
alloc:
  0xa: { code: 600160005260206000, storage: { 0x1: ${BALANCE} }, balance: ${BALANCE} }
  0xb: { code: 6001600e55, balance: 1e30 }`)
    expect(header.coinbase).toBe(`0x${digits}`)
    expect([...alloc.values()]).toMatchObject([
      { code: '0x600160005260206000', storage: new Map([[slot, BigInt(`0x${BALANCE}`)]]), balance: BALANCE },
      { code: '0x6001600e55', balance: 10n ** 30n },
    ])
    expect(refusal(() => read('alloc: { 0xa: 1e30 }'))).toContain('expected an object, found 1e30')
  })

  it('a storage key is hex, with 0x or without', () => {
    const [{ storage }] = read('alloc: { 0xa: { storage: { 10: 0x2 } } }').alloc.values()
    expect([...storage]).toEqual([[toWord(16), 2n]])
  })

  it('a key may come in two letter cases if both mean the same', () => {
    expect(read('GASLIMIT: 20480\nextraData: 0xAB\nextradata: ab').header).toMatchObject({
      gasLimit: 0x5000n,
      extraData: '0xab',
    })
  })

  it.each([
    [`alloc: { ${ADDRESS}: { storage: { 0x01: 10 } } }`, 'Bare digits could be decimal or hex'],
    [`alloc: { ${ADDRESS}: { storage: { 0x01: 1e18 } } }`, '1e18 could be a power of ten or hex'],
    ['GASLIMIT: 0x6000', '"gasLimit" and "GASLIMIT" are one key, and their values differ'],
    ['gasLimit: 0x6000', 'g.yaml:3:1: the key "gasLimit" is repeated'],
  ])('%s is ambiguous', (rest, cause) => {
    expect(refusal(() => read(rest))).toContain(cause)
  })
})

it.each([
  [{ GasUsed: '0x1' }, 'the key "gasUsed" is repeated, as "GasUsed"'],
  [{ number: '010' }, 'number is not a hex quantity'],
])('a header with %j is ambiguous', async (fields, cause) => {
  await expect(verifyQbftFile(plain([{ ...chain.headers[1], ...fields }]))).rejects.toThrow(cause)
})
