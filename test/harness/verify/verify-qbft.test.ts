import { RLP } from '@ethereumjs/rlp'
import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { InputError } from '../../../base/errors.ts'
import { parseGenesis } from '../../../base/genesis-json.ts'
import { fromHex, toHex, toWord, ZERO_HASH } from '../../../base/hex.ts'
import { keccakHex } from '../../../base/keccak.ts'
import { verifyQbftHeaders } from '../../../harness/verify/verify-qbft.ts'
import { refusal } from '../../scratch.ts'
import { extraData, FOUR, genesisFile, headerChain, headerItems, signAs, V } from './sealed-headers.ts'

const FIVE = V.slice(0, 5)
const addV4 = { vote: { add: V[4] } }
const rlpOf = (header) => toHex(RLP.encode(headerItems(header)))
const genesis = (options) => ({ genesis: parseGenesis(genesisFile(options)) })
const verdictOf = (input, options) => verifyQbftHeaders(input, options).verdict
const faultsOf = (input, options) =>
  verifyQbftHeaders(input, options)
    .items.flatMap(({ faults }) => faults)
    .join('\n')

describe('verifying headers', () => {
  it('takes objects, RLP and envelopes, singly or in an array', () => {
    const [zero, one, two] = headerChain([{ round: 2 }, {}])
    const envelope = (result) => ({ jsonrpc: '2.0', id: 1, result })
    for (const input of [[zero, rlpOf(one), envelope(two)], one, rlpOf(one), envelope(one), envelope([one, two])])
      expect(verdictOf(input)).toBe('pass')
  })

  it('stops the encoding at the first absent field', () => {
    const [, header] = headerChain([{ fields: { baseFeePerGas: '0x0' } }])
    const { verdict, items } = verifyQbftHeaders({ ...header, withdrawalsRoot: null, blobGasUsed: '0x0' })
    expect([verdict, items[0].facts.fieldCount]).toEqual(['pass', 16])
  })

  it.each([
    [{ signers: V.slice(0, 2) }, 'a quorum is 3'],
    [{ signers: [V[0], V[1], V[1]] }, `more than one seal of ${V[1]}`],
    [{ signers: FIVE }, `seal of ${V[4]}, which is not a validator`],
    [{ fields: { miner: V[5] } }, `proposed by ${V[5]}`],
    [{ fields: { mixHash: ZERO_HASH } }, 'mixHash'],
    [{ fields: { difficulty: '0x0' } }, 'difficulty 0'],
    [{ fields: { parentHash: ZERO_HASH } }, `names the parent ${ZERO_HASH}`],
    [{ fields: { number: '0x5' } }, 'comes after block 0'],
    [{ validators: FOUR.toReversed() }, 'not in ascending order'],
    [{ set: FIVE }, `wrongly has ${V[4]}`],
  ])('refuses a header with %j', (step, fault) => {
    expect(faultsOf(headerChain([step]))).toContain(fault)
  })

  it('refuses a wrong stated hash, and a list padded with one address', () => {
    expect(faultsOf({ ...headerChain([{}])[1], hash: ZERO_HASH })).toContain('but its fields hash to')
    const padded = headerChain([{ validators: [V[0], V[0], V[0], V[1]], signers: [V[0], V[1]] }])[1]
    expect(faultsOf(padded)).toContain('repeats an address')
  })

  it('judges the block period and block 0 only against a genesis', () => {
    const headers = headerChain([{}, {}])
    expect(faultsOf(headers, genesis({ qbft: { blockperiodseconds: 2 } }))).toContain('not 2s or more')
    expect(faultsOf(headers, genesis({ validators: FIVE }))).toContain('another extraData than the genesis')
    expect(faultsOf(headers.slice(1), genesis({ validators: FIVE }))).toContain(`lacks ${V[4]}`)
  })

  it('holds the first list to the given validators', () => {
    for (const headers of [headerChain([{}]), headerChain([{}]).slice(1)])
      expect([FOUR, V.slice(1, 5)].map((validators) => verdictOf(headers, { validators }))).toEqual(['pass', 'fail'])
  })

  it('passes nothing that has no seals to judge', () => {
    expect([[], headerChain([])].map((input) => verdictOf(input))).toEqual(['inconclusive', 'inconclusive'])
  })
})

describe('verifying how the list changes', () => {
  const short = genesis({ qbft: { epochlength: 3 } })
  const imposed = genesis({ transitions: [{ block: 2, validators: FIVE }] })

  it.each([
    ['a majority from block 0', [addV4, addV4, addV4, { set: FIVE }], 0, {}, 'pass'],
    ['a minority from block 0', [addV4, addV4, { set: FIVE }], 0, {}, 'fail'],
    ['one vote in mid-epoch', [{}, addV4, { set: FIVE }], 2, {}, 'pass'],
    ['one vote in mid-epoch, by a genesis', [{}, addV4, { set: FIVE }], 2, genesis(), 'pass'],
    ['a vote that has not decided', [{}, addV4, {}], 2, {}, 'pass'],
    ['a change to another address', [{}, addV4, { set: [...FOUR, V[5]] }], 2, {}, 'fail'],
    ['a change against the vote', [{}, { vote: { drop: V[4] } }, { set: FIVE }], 2, {}, 'fail'],
    ['a change a block late', [{}, addV4, {}, { set: FIVE }], 2, {}, 'fail'],
    ['an ignored majority, which an epoch could explain', [addV4, addV4, addV4, {}], 0, {}, 'pass'],
    ['an ignored majority, with the epochs known', [addV4, addV4, addV4, {}], 0, genesis(), 'fail'],
    ['an ignored majority in mid-epoch', [{}, addV4, addV4, addV4, {}], 2, genesis(), 'fail'],
    ["an epoch block's vote", [addV4, addV4, addV4, { set: FIVE }], 2, short, 'fail'],
    ['one vote after a seen epoch block', [{}, {}, {}, addV4, { set: FIVE }], 2, short, 'fail'],
    ['a transition', [{}, { set: FIVE }], 0, imposed, 'pass'],
    ['an ignored transition', [{}, {}], 2, imposed, 'fail'],
  ])('judges %s', (_, steps, from, options, verdict) => {
    expect(verdictOf(headerChain(steps).slice(from), options)).toBe(verdict)
  })

  it('cannot judge contract mode without the validators', () => {
    const headers = headerChain([{ validators: [] }, { validators: [] }])
    const contract = genesis({ qbft: { validatorcontractaddress: V[6] } })
    expect(verifyQbftHeaders(headers)).toMatchObject({
      verdict: 'inconclusive',
      reason: expect.stringContaining('--validators'),
    })
    expect(verdictOf(headers, contract)).toBe('inconclusive')
    expect(verdictOf(headers, { ...contract, validators: FOUR })).toBe('pass')
    expect(verdictOf(headers, { validators: V.slice(1, 5) })).toBe('fail')
    expect(verdictOf(headers, genesis())).toBe('fail')
    expect(faultsOf(headerChain([addV4]), contract)).toMatch(/lists validators.*\n.*carries a vote/)
  })

  it('cannot judge a list that follows contract mode without the genesis', () => {
    const headers = headerChain([{ validators: [] }, { set: FIVE }])
    expect(verifyQbftHeaders(headers, { validators: FOUR }).reason).toContain('--genesis')
  })
})

describe('verifying extraData', () => {
  const encode = (...items) => ({ extraData: toHex(RLP.encode(items)) })

  it('reads a drop written as a zero byte, and hashes it as empty', () => {
    const [, header] = headerChain([{ vote: { drop: V[1] } }])
    const rewritten = header.extraData.replace(`d694${V[1].slice(2)}80`, `d694${V[1].slice(2)}00`)
    expect(rewritten).not.toBe(header.extraData)
    expect(verdictOf({ ...header, extraData: rewritten })).toBe('pass')
  })

  it('skips items after the fifth', () => {
    expect(verdictOf(encode('0x', FOUR, [], 0, [], 'more'))).toBe('pass')
  })

  it.each([
    [{ extraData: '0x' }, 'is not a list'],
    [{ extraData: `${extraData({})}00` }, 'is not RLP'],
    [encode('0x', [], [], 0), 'list of 4, not of 5'],
    [encode('0x', ['0x01'], [], 0, []), 'a validator in extraData has 1 bytes'],
    [encode('0x', [], [V[0], 1], 0, []), 'neither 0xff'],
    [encode('0x', [], [], '0x0001', []), 'leading zero'],
    [encode('0x', [], [], 2 ** 31, []), 'above the limit'],
    [encode('0x', [], [], 0, ['0x01']), 'a seal in extraData has 1 bytes'],
  ])('refuses %j', (item, fault) => {
    expect(faultsOf(item)).toContain(fault)
  })
})

describe('verifying messages', () => {
  const signed = (code, payload, author = V[0]) => [payload, signAs(author, keccakHex(RLP.encode([code, payload])))]
  const message = (kind, item) => ({ kind, rlp: toHex(RLP.encode(item)) })
  const [, header] = headerChain([{ round: 2, signers: [] }])
  const digest = keccakHex(fromHex(rlpOf(header)))
  const block = [headerItems(header), [], []]
  const prepare = signed(0x13, [1, 1, digest], V[2])
  const roundChange = signed(0x15, [1, 2, [1, digest]], V[1])

  it.each([
    ['the classic form', []],
    ['the form with a block access list', ['0x']],
  ])('reads a proposal and a round change in %s', (_, slot) => {
    const { verdict, items } = verifyQbftHeaders([
      message('proposal', [signed(0x12, [1, 2, block, ...slot]), [[roundChange], [prepare]]]),
      message('round-change', [roundChange, block, ...slot, [prepare]]),
    ])
    expect(verdict).toBe('pass')
    expect(items.map(({ facts }) => facts)).toMatchObject([
      { height: 1, round: 2, digest, author: V[0], justification: [{ author: V[1] }, { author: V[2] }] },
      { height: 1, round: 2, digest, author: V[1], preparedRound: 1, justification: [{ author: V[2] }] },
    ])
  })

  const order = 0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141n
  const [payload, signature] = prepare
  const twinS = toWord(order - BigInt(toHex(signature.subarray(32, 64))))
  const twin = `${toHex(signature.subarray(0, 32))}${twinS.slice(2)}0${1 - signature[64]}`

  it.each([
    ['a seal of another', message('commit', signed(0x14, [1, 0, digest, signAs(V[1], digest)])), `seal of ${V[1]}`],
    ['a seal of nobody', message('commit', signed(0x14, [1, 0, digest, new Uint8Array(65)])), 'seal of the commit'],
    ['another stated signer', { ...message('prepare', prepare), signer: V[0] }, `its author is ${V[2]}`],
    ['no signature', message('prepare', [payload, new Uint8Array(65)]), 'recovers to no address'],
    ['a high s', message('prepare', [payload, twin]), 'high s'],
    ['the wrong kind', message('commit', prepare), 'list of 3, not of 4'],
    ['a digest without its block', message('round-change', [roundChange, [], []]), 'only one of'],
    ['a broken block', message('proposal', [signed(0x12, [1, 0, [[], [], []]]), [[], []]]), 'has 0 fields'],
    ['broken RLP', { code: '0x13', rlp: '0xf8' }, 'not RLP'],
  ])('fails on %s', (_, item, fault) => {
    expect(faultsOf([item])).toContain(fault)
  })
})

describe('verifying bad input', () => {
  const [, header] = headerChain([{}])

  it.each([
    [7, 'not a header, a message or an extraData'],
    [[header, null], 'item 2: not a header'],
    [['0xzz'], 'item 1: the header is not whole bytes'],
    [['0xc101'], 'the header has 1 fields'],
    [{ ...header, miner: undefined }, 'the header has no miner'],
    [{ ...header, number: 1 }, 'number is not a hex quantity'],
    [{ ...header, number: toWord(2n ** 60n) }, 'above the limit'],
    [{ ...header, stateRoot: '0x01' }, 'stateRoot has 1 bytes, not 32'],
    [{ ...header, hash: '0x01' }, 'hash is not 32 bytes'],
    [{ jsonrpc: '2.0', result: null }, 'has no result'],
    [{ jsonrpc: '2.0', error: { message: 'pruned' } }, 'is an error: pruned'],
    [{ rlp: '0xc0' }, '"kind" or "code"'],
    [{ kind: 'commit', code: 0x13, rlp: '0xc0' }, '"kind" or "code"'],
  ])('names the cause in case %#', (input, cause) => {
    expect(refusal(() => verifyQbftHeaders(input))).toContain(cause)
  })

  it('never passes or crashes on a header with one byte changed', () => {
    const bytes = fromHex(rlpOf(header))
    const flip = fc.tuple(fc.nat(bytes.length - 1), fc.integer({ min: 1, max: 255 }))
    const outcome = ([index, mask]) => {
      try {
        return verdictOf(toHex(bytes.with(index, bytes[index] ^ mask)))
      } catch (error) {
        return error instanceof InputError ? 'refused' : error
      }
    }
    fc.assert(
      fc.property(flip, (change) => ['fail', 'refused'].includes(outcome(change))),
      { seed: 1, numRuns: 500 },
    )
  })
})
