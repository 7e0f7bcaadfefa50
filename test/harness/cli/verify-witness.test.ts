import { RLP } from '@ethereumjs/rlp'
import { beforeAll, describe, expect, it } from 'vitest'
import { InputError } from '../../../base/errors.ts'
import { fromHex, toHex, ZERO_HASH } from '../../../base/hex.ts'
import { headerFromRpc } from '../../../harness/verify/header-fields.ts'
import { publicChain } from '../../../harness/verify/public-chains.ts'
import { scratch } from '../../scratch.ts'
import { BOB, testChain } from '../verify/test-history.ts'
import { verifyWitnessCommand } from '../verify/verify-command.ts'

let given
let typed

beforeAll(async () => {
  const chain = await testChain({ alloc: { [BOB]: { code: '0x6001600155' } } })
  const witness = await chain.fullWitness()
  const { block } = (await chain.add({ txs: [{ to: BOB }] })).entry
  given = { block, witness, genesis: chain.facts[0].genesis }

  const other = await testChain({ alloc: { [BOB]: { code: '0x6001600155' } } })
  typed = (await other.add({ txs: [{ type: 2, to: BOB }] })).entry.block
})

const fieldsOf = (header) => headerFromRpc(header).fields
const envelope = (result) => ({ jsonrpc: '2.0', id: 1, result })
const rethForm = ({ witness }) => ({ ...witness, headers: witness.headers.map((h) => toHex(RLP.encode(fieldsOf(h)))) })
const witnessRlp = ({ witness: { headers, codes, state } }) => RLP.encode([headers.map(fieldsOf), codes, state, []])
const withTransaction = ({ block }, fields) => ({ ...block, transactions: [{ ...block.transactions[0], ...fields }] })

function blockRlp({ block }) {
  const [{ nonce, gasPrice, gas, to, value, input, v, r, s }] = block.transactions
  const transaction = [...[nonce, gasPrice, gas].map(BigInt), to, BigInt(value), input, ...[v, r, s].map(BigInt)]
  return RLP.encode([fieldsOf(block), [transaction], []])
}

/** Each file is as given, unless `makers` has a function for it. Text and bytes are written as they are. */
function verify(makers = {}, chain = undefined) {
  const files = Object.entries(given).map(([name, original]) => {
    const content = makers[name] ? makers[name](given) : original
    return [name, typeof content === 'string' || content instanceof Uint8Array ? content : JSON.stringify(content)]
  })
  const path = scratch(Object.fromEntries(files))
  return verifyWitnessCommand(path('block'), path('witness'), chain ?? path('genesis'))
}

it.each([
  ["geth's JSON", {}],
  ["reth's JSON", { witness: rethForm }],
  ['envelopes', { block: ({ block }) => envelope(block), witness: (files) => envelope(rethForm(files)) }],
  ['binary RLP', { block: blockRlp, witness: witnessRlp }],
  ['hex text', { block: (files) => `${toHex(blockRlp(files))}\r\n`, witness: (f) => toHex(witnessRlp(f)).slice(2) }],
  ['a raw block in its envelope', { block: (files) => envelope(toHex(blockRlp(files))) }],
  [
    'byte-order marks',
    { block: (f) => `\uFEFF${toHex(blockRlp(f))}`, witness: (f) => `\uFEFF${JSON.stringify(f.witness)}` },
  ],
  [
    'UTF-16',
    {
      block: ({ block }) => Buffer.from(`\uFEFF${JSON.stringify(block)}`, 'utf16le'),
      witness: (files) => Buffer.from(`\uFEFF${toHex(witnessRlp(files))}`, 'utf16le').swap16(),
    },
  ],
  ['items keyed by hash', { witness: ({ witness }) => ({ ...witness, state: { ...witness.state } }) }],
  ['a transaction without hash and sender', { block: (f) => withTransaction(f, { hash: undefined, from: null }) }],
])('reads %s', async (_name, makers) => {
  const { status, output } = await verify(makers)
  expect(output).toMatch(
    /^✓ block 1 .*\n {2}1 transaction, under the rules of london\n {2}witness: .* 1 code, 1 header/,
  )
  expect(status).toBe(0)
})

it.each([
  [{ witness: ({ witness }) => ({ ...witness, codes: [] }) }, `lacks the code 0x\\w{64} of ${BOB}, needed by trans`],
  [{ block: ({ block }) => ({ ...block, stateRoot: ZERO_HASH }) }, 'has the stateRoot 0x0+, but .*\n  it also states'],
  [{ block: ({ block }) => ({ ...block, hash: ZERO_HASH }) }, 'states the hash 0x0+, but its fields hash to'],
  [{ block: (files) => withTransaction(files, { value: '0x1' }) }, 'is invalid: transaction 0 .* its fields hash to'],
  [{ block: (files) => withTransaction(files, { type: '0x7', hash: null }) }, 'is invalid: transaction 0'],
])('exits with 1 for a fault (%#)', async (makers, message) => {
  expect(await verify(makers)).toEqual({ status: 1, output: expect.stringMatching(`^✗ block 1 .*${message}`) })
})

it.each([
  [{ block: () => '' }, 'block is empty'],
  [{ block: ({ witness }) => witness }, 'block: this is not a block'],
  [{ block: () => envelope(null) }, 'block: the JSON-RPC response has no result'],
  [{ block: ({ block }) => ({ ...block, transactions: [block.hash] }) }, 'only the hashes of its transactions'],
  [{ block: ({ block }) => ({ ...block, transactions: undefined }) }, 'block: transactions is missing'],
  [{ block: ({ block }) => ({ ...block, gasUsed: 5.5 }) }, 'gasUsed is not a hex quantity'],
  [{ block: (files) => withTransaction(files, { nonce: 'five' }) }, 'transactions[0].nonce is not a hex quantity'],
  [{ block: (files) => blockRlp(files).slice(0, -1) }, 'block: the block is not RLP'],
  [{ block: ({ block }) => RLP.encode([fieldsOf(block), [fromHex('0x09c0')], []]) }, 'has the unknown type 9'],
  [{ block: ({ block }) => RLP.encode([fieldsOf(block), [], [fieldsOf(block)]]) }, 'ommers are not those that'],
  [{ block: ({ witness }) => ({ ...witness.headers[0], transactions: [] }) }, 'block 0 is not executed'],
  [{ witness: ({ block }) => block }, 'witness: the witness has no "state"'],
  [{ witness: () => [] }, 'witness: this is not a witness'],
  [{ witness: () => ({ jsonrpc: '2.0', error: { message: 'no state' } }) }, 'is an error: no state'],
  [{ witness: ({ witness }) => ({ ...witness, codes: ['0x1'] }) }, 'witness: codes[0] is not whole bytes'],
  [{ witness: ({ witness }) => ({ ...witness, state: '0x80' }) }, '"state" is not a list'],
  [{ witness: ({ witness }) => ({ ...witness, headers: ['0xc0'] }) }, 'headers[0]: the header has 0 fields'],
  [{ witness: () => '0xzz' }, 'witness: the witness is not whole bytes'],
  [{ genesis: () => ({}) }, 'genesis: '],
])('refuses bad input (%#), saying %j', async (makers, message) => {
  const error = await verify(makers).catch((thrown) => thrown)
  expect(error).toBeInstanceOf(InputError)
  expect(error.message).toContain(message)
})

it("refuses a chain that it does not know, or that is not the block's", async () => {
  await expect(verify({}, 'goerli')).rejects.toThrow('"goerli" is not mainnet, sepolia, hoodi or the path of a genesis')
  await expect(verify({}, 'Hoodi')).rejects.toThrow('are for chain 1337, but --chain has the id 560048')
})

it('asks for RLP where the rewards of ommers are at stake, and does not judge the DAO fork', async () => {
  const mined = (fields) => ({ block: ({ block }) => ({ ...block, transactions: [], ...fields }) })
  await expect(verify(mined({ sha3Uncles: ZERO_HASH }), 'mainnet')).rejects.toThrow('the block has ommers')
  await expect(verify(mined({ number: '0x1d4c00' }), 'mainnet')).rejects.toMatchObject({ name: 'CannotJudgeError' })
})

it.each([
  ['mainnet', 1n, 15_537_394, 1_764_798_551n],
  ['sepolia', 11_155_111n, 1_450_409, 1_760_427_360n],
  ['hoodi', 560_048n, 0, 1_761_677_592n],
])('knows the forks of %s', (name, chainId, block, timestamp) => {
  const forks = expect.arrayContaining([
    { fork: 'paris', block },
    { fork: 'osaka', timestamp },
  ])
  expect(publicChain(name)).toMatchObject({ chainId, forks })
})

describe('a transaction without a field', () => {
  const legacy = (fields) => ({ block: (files) => withTransaction(files, fields) })
  const market = (fields) => ({ block: () => withTransaction({ block: typed }, fields) })
  const anonymous = { hash: undefined, from: undefined }
  const incomplete = { witness: ({ witness }) => ({ ...witness, codes: [] }) }

  it.each([
    ['v', legacy({ v: undefined })],
    ['v', legacy({ v: null, ...anonymous })],
    ['gasPrice', legacy({ gasPrice: undefined })],
    ['gasPrice', legacy({ gasPrice: undefined, ...anonymous })],
    ['yParity', market({ v: undefined, yParity: undefined })],
    ['maxFeePerGas', market({ maxFeePerGas: undefined })],
    ['maxPriorityFeePerGas', market({ maxPriorityFeePerGas: undefined, hash: undefined })],
    ['type', market({ type: undefined })],
    ['maxFeePerBlobGas', market({ type: '0x3' })],
    ['authorizationList', market({ type: '0x4' })],
    ['to', market({ type: '0x4', to: undefined })],
  ])('is bad input if it needs its %s (%#)', async (field, makers) => {
    await expect(verify(makers)).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringContaining(`block: transactions[0].${field} is missing`),
    })
  })

  it.each([
    ['v beside yParity', market({ v: undefined })],
    ['yParity beside v', market({ yParity: undefined })],
    ['an empty access list', market({ accessList: undefined })],
    ['the type of a legacy one', legacy({ type: undefined, accessList: [] })],
  ])('is judged as usual without %s', async (_, makers) => {
    expect((await verify(makers)).status).toBe(0)
    expect((await verify({ ...makers, ...incomplete })).status).toBe(1)
  })

  it('passes without an empty access list even if it states no hash', async () => {
    expect((await verify(market({ accessList: undefined, ...anonymous }))).status).toBe(0)
  })

  it('has it under a key with underscores', async () => {
    const [{ gasPrice }] = given.block.transactions
    expect((await verify(legacy({ gasPrice: undefined, gas_price: gasPrice }))).status).toBe(0)
  })
})

it('names a misspelt key of a header, but only if that is what spoils it', async () => {
  const misspelt = ({ baseFeePerGas, ...rest }) => ({ ...rest, baseFee: baseFeePerGas })
  await expect(verify({ block: ({ block }) => misspelt(block) })).rejects.toThrow(
    'block: the header of block 1 has the key "baseFee": did you mean "baseFeePerGas"?',
  )
  await expect(
    verify({ witness: ({ witness }) => ({ ...witness, headers: witness.headers.map(misspelt) }) }),
  ).rejects.toThrow('witness: the header of block 0 has the key "baseFee"')
  const extra = (fields) => ({ block: ({ block }) => ({ ...block, withdrawalsHash: ZERO_HASH, ...fields }) })
  expect((await verify(extra({}))).status).toBe(0)
  expect((await verify(extra({ stateRoot: ZERO_HASH }))).status).toBe(1)
})
