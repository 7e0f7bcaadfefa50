import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { toHex } from '../../../../base/hex.ts'
import { sign } from '../../../../base/signature.ts'
import { DecodeError } from '../../../../nodes/client/chain/errors.ts'
import { decodeRlp, encodeRlp } from '../../../../nodes/client/chain/rlp.ts'
import { decodeExtraData } from '../../../../nodes/client/qbft/extra-data.ts'
import { blockHashOf, digestOf, inRound } from '../../../../nodes/client/qbft/hashes.ts'
import { flawOf } from '../../../../nodes/client/qbft/justification.ts'
import { decodeMessage, encodeMessage } from '../../../../nodes/client/qbft/message-codec.ts'
import { signingHash } from '../../../../nodes/client/qbft/messages.ts'
import { at, blockBy, certificateOf, committeeOf, extraDataOf, V } from './test-committee.ts'

const NONE = new Uint8Array(0)
const certificate = certificateOf(blockBy(V[0]), 0)
const roundChanges = V.slice(0, 3).map((signer) => signer.roundChange(at(1), certificate))
const proposal = V[1].proposal(at(1), inRound(certificate.block, 1), { roundChanges, prepares: certificate.prepares })
const MESSAGES = [proposal, certificate.prepares[1], V[1].commit(at(1), proposal.digest), roundChanges[1]]
const itemOf = (message) => decodeRlp(encodeMessage(message).payload, 'test')
const decodeItem = (code, item) => decodeMessage({ code, payload: encodeRlp(item) })

const { item: anyItem } = fc.letrec((tie) => ({
  item: fc.oneof({ maxDepth: 3 }, fc.uint8Array({ maxLength: 70 }), fc.array(tie('item'), { maxLength: 5 })),
}))

/** Puts `replacement` wherever the path ends. */
function spoil(item, [step, ...path], replacement) {
  if (step === undefined || !Array.isArray(item) || item.length === 0) return replacement
  return item.with(step % item.length, spoil(item[step % item.length], path, replacement))
}

function decodesOrRefuses(decode) {
  try {
    decode()
  } catch (error) {
    expect(error).toBeInstanceOf(DecodeError)
  }
}

describe('messages', () => {
  it('come back from the wire with their codes and their author', () => {
    const packets = MESSAGES.map(encodeMessage)
    expect(packets.map(({ code }) => code)).toEqual([0x12, 0x13, 0x14, 0x15])
    for (const packet of packets) {
      const decoded = decodeMessage(packet)
      expect(decoded.author).toBe(V[1].address)
      expect(flawOf(decoded, committeeOf(4))).toBeUndefined()
      expect(encodeMessage(decoded)).toEqual(packet)
    }
  })

  it('are read in the form of Besu 26.1, with the signature over that form', () => {
    const [[classic, classicSignature], justification] = itemOf(proposal)
    const payload = [...classic, NONE]
    const signature = sign(signingHash('proposal', payload), V[1].privateKey)
    expect(decodeItem(0x12, [[payload, signature], justification])).toMatchObject({
      author: V[1].address,
      digest: proposal.digest,
    })
    expect(decodeItem(0x12, [[payload, classicSignature], justification]).author).not.toBe(V[1].address)
    expect(decodeItem(0x15, itemOf(roundChanges[1]).toSpliced(2, 0, NONE))).toEqual(
      decodeMessage(encodeMessage(roundChanges[1])),
    )
  })

  const [payload, signature] = itemOf(MESSAGES[1])
  const [signedProposal] = itemOf(proposal)
  const deep = Array.from({ length: 40 }).reduce((inner) => [inner], [])
  it.each([
    ['an unknown code', 0x11, [payload, signature], /no QBFT message has the code 17/],
    ["another kind's payload", 0x14, [payload, signature], /must have 4 items/],
    ['a high s', 0x13, [payload, signature.with(32, 0x80)], /high s/],
    ['a v of 27', 0x13, [payload, signature.with(64, 27)], /recovers to nobody/],
    ['a padded round', 0x13, [payload.with(1, Uint8Array.of(0)), signature], /leading zero/],
    ['an endless justification', 0x12, [signedProposal, [[], Array(257).fill([payload, signature])]], /more than 256/],
    [
      'deep nesting',
      0x12,
      [
        [[...signedProposal[0], deep], signature],
        [[], []],
      ],
      /nests too deeply/,
    ],
  ])('are refused with %s', (_, code, item, reason) => {
    expect(() => decodeItem(code, item)).toThrow(reason)
  })

  it('give nothing but DecodeError for malformed input, and what decodes can be judged', () => {
    const spoilt = fc
      .tuple(fc.constantFrom(...MESSAGES), fc.array(fc.nat(20), { maxLength: 6 }), anyItem)
      .map(([message, path, item]) => ({
        ...encodeMessage(message),
        payload: encodeRlp(spoil(itemOf(message), path, item)),
      }))
    const noise = fc.record({ code: fc.integer({ min: 0x11, max: 0x16 }), payload: fc.uint8Array({ maxLength: 200 }) })
    const property = fc.property(fc.oneof(spoilt, spoilt, noise), (packet) =>
      decodesOrRefuses(() => flawOf(decodeMessage(packet), committeeOf(4))),
    )
    fc.assert(property, { seed: 1, numRuns: 600 })
  })
})

describe('extraData', () => {
  const subject = V[0].address
  const itemsOf = (fields) => decodeRlp(Buffer.from(extraDataOf(fields).slice(2), 'hex'), 'test')
  const headerWith = (items) => blockBy(V[0], 0, { extraData: toHex(encodeRlp(items)) }).header

  it('writes no vote as an empty list, an addition as 0xff and a drop as the empty string', () => {
    expect(extraDataOf({})).toMatch(/c0c080c0$/)
    expect(extraDataOf({ vote: { subject, add: true } })).toMatch(new RegExp(`d794${subject.slice(2)}81ff80c0$`))
    expect(extraDataOf({ vote: { subject, add: false } })).toMatch(new RegExp(`d694${subject.slice(2)}8080c0$`))
  })

  it('hashes a drop written as 0x00, and a list with a sixth item, like the plain form', () => {
    const items = itemsOf({ vote: { subject, add: false } })
    const hash = blockHashOf(headerWith(items))
    expect(blockHashOf(headerWith(items.with(2, [items[2][0], Uint8Array.of(0)])))).toBe(hash)
    expect(blockHashOf(headerWith([...items, Uint8Array.of(7)]))).toBe(hash)
  })

  it('keeps the round out of the block hash, and the seals out of both hashes, except in block 0', () => {
    const sealed = inRound(blockBy(V[0]), 3, [new Uint8Array(65)]).header
    expect(blockHashOf(sealed)).toBe(digestOf(blockBy(V[0]).header))
    expect(digestOf(sealed)).toBe(digestOf(blockBy(V[0], 3).header))
    expect(digestOf(sealed)).not.toBe(blockHashOf(sealed))
    expect(blockHashOf({ ...sealed, number: 0 })).not.toBe(blockHashOf({ ...blockBy(V[0]).header, number: 0 }))
  })

  it('refuses a vote that is neither, and a round beyond a Java int', () => {
    const items = itemsOf({ vote: { subject, add: true } })
    expect(() => decodeExtraData(headerWith(items.with(2, [items[2][0], Uint8Array.of(1)])).extraData)).toThrow(
      /0xff to add/,
    )
    expect(() => decodeExtraData(extraDataOf({ round: 2 ** 31 }))).toThrow(/too large/)
  })

  it('gives nothing but DecodeError for malformed input, and any header has a hash', () => {
    const items = itemsOf({ validators: [subject], vote: { subject, add: true }, seals: [new Uint8Array(65)] })
    const spoilt = fc
      .tuple(fc.array(fc.nat(4), { maxLength: 2 }), anyItem)
      .map(([path, item]) => encodeRlp(spoil(items, path, item)))
    const property = fc.property(fc.oneof(spoilt, fc.uint8Array()).map(toHex), (extraData) => {
      decodesOrRefuses(() => decodeExtraData(extraData))
      expect(blockHashOf(blockBy(V[0], 0, { extraData }).header)).toHaveLength(66)
    })
    fc.assert(property, { seed: 1, numRuns: 400 })
  })
})
