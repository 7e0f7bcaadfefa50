import { RLP } from '@ethereumjs/rlp'
import { describe, expect, it } from 'vitest'
import { fromHex, toHex, ZERO_HASH } from '../../../base/hex.ts'
import { scratch } from '../../scratch.ts'
import { FOUR, genesisFile, headerChain, headerItems, V } from '../verify/sealed-headers.ts'
import { verifyQbft, verifyQbftFile } from '../verify/verify-command.ts'

const fileOf = (json) => scratch({ 'genesis.json': JSON.stringify(json) })('genesis.json')

describe('chainquake verify qbft', () => {
  it('prints a line a header, and exits 0', async () => {
    const headers = headerChain([{ round: 1, vote: { add: V[4] } }])
    const { status, output } = await verifyQbft(headers)
    expect(status).toBe(0)
    expect(output.split('\n')).toEqual([
      `✓ block 0  ${headers[0].hash}  genesis`,
      expect.stringMatching(`^✓ block 1  ${headers[1].hash}  round 1  by .*  4 seals, quorum 3  votes to add ${V[4]}$`),
      'pass: 2 headers verified',
    ])
  })

  it('prints only the faults of a long range, and exits 1', async () => {
    const steps = Array.from({ length: 60 }, (_, index) => (index === 41 ? { signers: [V[0]] } : {}))
    const { status, output } = await verifyQbft(headerChain(steps))
    expect(status).toBe(1)
    expect(output.split('\n')).toEqual([
      expect.stringMatching(/^✗ block 42 /),
      '    has valid seals of 1 of 4 validators, and a quorum is 3',
      'fail: 1 of 61 headers refused',
    ])
  })

  it('exits 3 on contract mode until it is given the validators, and on an empty array', async () => {
    const headers = headerChain([{ validators: [] }])
    expect(await verifyQbft(headers)).toEqual({
      status: 3,
      output: expect.stringMatching(/\? block 1 .*\n.*--validators/),
    })
    const shouted = FOUR.map((address) => `0x${address.slice(2).toUpperCase()}`)
    expect((await verifyQbft(headers, '--validators', shouted.join(', '))).status).toBe(0)
    expect(await verifyQbft([])).toEqual({ status: 3, output: 'inconclusive: there is nothing to verify' })
  })

  it('follows the transitions of a genesis, and prints JSON', async () => {
    const headers = headerChain([{}, { set: [V[5]] }])
    const genesis = fileOf(genesisFile({ transitions: [{ block: 2, validators: [V[5]] }] }))
    expect((await verifyQbft(headers)).status).toBe(1)
    const { status, output } = await verifyQbft(headers, '--genesis', genesis, '--json')
    expect([status, JSON.parse(output).items[2].facts.signers]).toEqual([0, [V[5]]])
  })

  it('names the file or the flag that is bad', async () => {
    const headers = headerChain([{}])
    const refused = (message) => ({ name: 'InputError', message: expect.stringMatching(message) })
    await expect(verifyQbft([1])).rejects.toMatchObject(refused(/input\.json: item 1/))
    await expect(verifyQbft(headers, '--validators', '0x12')).rejects.toMatchObject(refused('"0x12" is not an address'))
    const other = fileOf({ ...genesisFile(), config: { chainId: 1 } })
    await expect(verifyQbft(headers, '--genesis', other)).rejects.toMatchObject(
      refused(/genesis\.json: .*config\.qbft/),
    )
    const empty = fileOf({ ...genesisFile(), extraData: '0x' })
    await expect(verifyQbft(headers, '--genesis', empty)).rejects.toMatchObject(refused(/genesis\.json: .*extraData/))
  })
})

const badInput = (message) => ({ name: 'InputError', message: expect.stringContaining(message) })
const verifyText = (text) => verifyQbftFile(scratch({ headers: text })('headers'))

describe('a file of headers', () => {
  const headers = headerChain([{}, {}, {}, {}])
  const rlpOf = (header) => toHex(RLP.encode(headerItems(header)))
  const response = (result) => ({ jsonrpc: '2.0', id: 1, result })
  const wrapped = (hex) => hex.replace(/.{60}/g, '$&\n')

  it.each([
    ['a response a line', (header) => `${JSON.stringify(response(header))}\r\n`],
    ['responses with nothing between them', (header) => JSON.stringify(response(rlpOf(header)))],
    ['indented objects', (header) => `${JSON.stringify(header, null, 2)}\n`],
    ['a batch a line', (header) => `${JSON.stringify([response(header)])}\n`],
    ['a response with a list a line', (header) => `${JSON.stringify(response([header]))}\n`],
    ['quoted hex', (header) => `"${rlpOf(header)}"\n`],
    ['hex', (header) => `\n${rlpOf(header)}\n`],
    ['hex without 0x', (header) => `${rlpOf(header).slice(2)}\n\n`],
    ['wrapped hex', (header) => `${wrapped(rlpOf(header))}\n`],
  ])('may be %s', async (_, save) => {
    for (const some of [headers, [headers[1]]])
      expect(await verifyText(some.map(save).join(''))).toEqual(await verifyQbft(some))
  })

  it('may be one header in binary, or as a hex dump', async () => {
    const hex = rlpOf(headers[1])
    for (const content of [fromHex(hex), wrapped(hex.slice(2))]) expect((await verifyText(content)).status).toBe(0)
  })

  it.each([
    [`${JSON.stringify(headers[0])}\n{"a": 1 "b": 2}`, 'headers:2:9: not valid JSON'],
    [`${JSON.stringify(headers[0])}\ncurl: (7) no connection\n{}`, 'headers:2:1: not valid JSON'],
    [`${JSON.stringify(headers[0])}\n${JSON.stringify(response(null))}`, 'item 2: the JSON-RPC response has no result'],
    [`${rlpOf(headers[0])}\n${rlpOf(headers[1]).slice(0, -2)}\n`, 'item 2: the header is not RLP'],
  ])('is refused at its bad line (%#)', async (text, message) => {
    await expect(verifyText(text)).rejects.toMatchObject(badInput(message))
  })

  it('may be larger than two epochs are, in bytes and in values', async () => {
    const transactions = Array(2_100_000).fill('0x0123456789abcdef')
    expect((await verifyQbft([{ ...headers[1], transactions }])).status).toBe(0)
  })

  it('is bad input if it is newest first', async () => {
    await expect(verifyQbft(headers.toReversed())).rejects.toMatchObject(
      badInput('the headers are newest first, from block 4 down to 0'),
    )
  })

  it.each([
    [[0, 1, 3], 'comes after block 1: the file lacks block 2'],
    [[0, 4], 'comes after block 0: the file lacks blocks 1 to 3'],
    [[1, 3, 2, 4], 'comes after block 1: the file has its headers out of order'],
    [[4, 3, 1], 'comes after block 4: the file has its headers out of order'],
    [[1, 2, 2, 3], 'comes after block 2: the file repeats this header'],
  ])('with the blocks %j fails, and is named as the cause', async (numbers, fault) => {
    const { status, output } = await verifyQbft(numbers.map((number) => headers[number]))
    expect(output).toContain(`\n    ${fault}\n`)
    expect(output).not.toContain('names the parent')
    expect(status).toBe(1)
  })

  it('is not blamed for a chain that counts wrongly, nor is a rival block called a repeat', async () => {
    const backwards = headerChain([{}, {}, { fields: { number: '0x1' } }]).slice(2)
    expect(await verifyQbft(backwards)).toEqual({ status: 1, output: expect.stringContaining('comes after block 2\n') })
    const { output } = await verifyQbft([headers[0], { ...headers[1], number: '0x7' }, headers[2]])
    expect(output).toContain('names the parent')
    expect(output).not.toContain('the file')
    const [, rival] = headerChain([{ fields: { gasUsed: '0x1' } }])
    expect((await verifyQbft([headers[1], rival])).output).toContain('two different headers with this number')
  })
})

describe('the keys of a header', () => {
  const london = (sealing = {}) => headerChain([{ fields: { baseFeePerGas: '0x7' }, ...sealing }])[1]
  const withBaseFeeAs = (key, { baseFeePerGas, ...rest } = london()) => ({ ...rest, [key]: baseFeePerGas })

  it('may have underscores, and its nonce may be short', async () => {
    const clean = await verifyQbft(london())
    expect(await verifyQbft(withBaseFeeAs('base_fee_per_gas'))).toEqual(clean)
    expect(await verifyQbft({ ...london(), nonce: '0x0' })).toEqual(clean)
    expect((await verifyQbft({ ...london(), nonce: '0x1' })).status).toBe(1)
    await expect(verifyQbft({ ...london(), nonce: ZERO_HASH })).rejects.toThrow('nonce has 32 bytes')
  })

  it.each([
    withBaseFeeAs('baseFee'),
    { ...withBaseFeeAs('baseFee'), hash: undefined, baseFee: 7 },
    withBaseFeeAs('baseFee', london({ signers: [V[0]] })),
  ])('are named if a near miss spoils it (%#)', async (header) => {
    await expect(verifyQbft([header])).rejects.toMatchObject(
      badInput('input.json: the header of block 1 has the key "baseFee": did you mean "baseFeePerGas"?'),
    )
  })

  it.each([
    { baseFee: '0x0' },
    { baseFee: 'none' },
    { gas_used: '0x5', _difficulty: {} },
    { totalDifficulty: '0x2', size: '0x300', author: V[0], withdrawals: [], requestsRoot: ZERO_HASH },
  ])('may include %j, which changes no verdict', async (extra) => {
    for (const [signers, status] of [
      [FOUR, 0],
      [[V[0]], 1],
      [V.slice(3), 1],
    ])
      expect((await verifyQbft({ ...headerChain([{ signers }])[1], ...extra })).status).toBe(status)
  })
})
