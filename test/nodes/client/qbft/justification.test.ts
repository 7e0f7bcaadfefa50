import { describe, expect, it } from 'vitest'
import { fromHex, toWord, ZERO_HASH } from '../../../../base/hex.ts'
import { digestOf, inRound } from '../../../../nodes/client/qbft/hashes.ts'
import { flawOf } from '../../../../nodes/client/qbft/justification.ts'
import { at, blockBy, certificateOf, committeeOf, OUTSIDER, V } from './test-committee.ts'

const flaw = (message) => flawOf(message, committeeOf(4))
const low = certificateOf(blockBy(V[0]), 0)
const high = certificateOf(blockBy(V[1]), 1)
const digest = digestOf(high.block.header)
const withThird = (prepare) => [...high.prepares.slice(0, 2), prepare]

const FORGED_PREPARES = [
  ['too few prepares', high.prepares.slice(0, 2), /prepares are fewer than a quorum/],
  ['a repeated prepare', withThird(high.prepares[0]), /prepares have one author/],
  ["an outsider's prepare", withThird(OUTSIDER.prepare(at(1), digest)), /prepares is by no validator/],
  ['a prepare of another block', withThird(V[2].prepare(at(1), ZERO_HASH)), /prepare is for another/],
  ['a prepare of another round', withThird(V[2].prepare(at(0), digest)), /prepare is for another/],
  ['a prepare of another height', withThird(V[2].prepare(at(1, 2), digest)), /prepare is for another/],
]

describe('a round change', () => {
  const sound = V[0].roundChange(at(2), high)

  it('passes with a certificate and without', () => {
    expect([sound, V[0].roundChange(at(1))].map(flaw)).toEqual([undefined, undefined])
  })

  it.each([
    ['an outsider as author', OUTSIDER.roundChange(at(1)), /author is no validator/],
    ['a round that extraData cannot hold', V[0].roundChange(at(2 ** 31)), /no header can name its round/],
    ['round 0', V[0].roundChange(at(0)), /asks for round 0/],
    ['a certificate of its own round', V[0].roundChange(at(1), high), /not an earlier one/],
    ['its block taken off', { ...sound, block: undefined }, /lacks its prepared block/],
    ['another block', { ...sound, block: low.block }, /not the prepared one/],
    ['another body', { ...sound, block: { ...high.block, ommers: [low.block.header] } }, /body is not the header's/],
    ['an unclaimed block', { ...V[0].roundChange(at(2)), block: high.block }, /does not claim/],
    ['unclaimed prepares', { ...V[0].roundChange(at(2)), prepares: high.prepares }, /does not claim/],
    ...FORGED_PREPARES.map(([name, prepares, reason]) => [name, { ...sound, prepares }, reason]),
  ])('fails with %s', (_, message, reason) => {
    expect(flaw(message)).toMatch(reason)
  })
})

describe('a proposal', () => {
  const plain = V.slice(0, 3).map((signer) => signer.roundChange(at(2)))
  const prepared = [V[0].roundChange(at(2), low), V[1].roundChange(at(2), high), plain[2]]
  const propose = (block, roundChanges, prepares = []) =>
    V[2].proposal(at(2), inRound(block, 2), { roundChanges, prepares })
  const fresh = (third) => propose(blockBy(V[2]), [...plain.slice(0, 2), ...third])
  const rival = V[3].roundChange(at(2), certificateOf(blockBy(V[3]), 1))

  it('passes in round 0, with a new block later, and with the highest prepared one', () => {
    const proposals = [V[0].proposal(at(0), low.block), fresh([plain[2]]), propose(high.block, prepared, high.prepares)]
    expect(proposals.map(flaw)).toEqual([undefined, undefined, undefined])
  })

  it.each([
    ['a block of another height', V[0].proposal(at(0), blockBy(V[0], 0, { number: 2 })), /another height/],
    ['a block of another round', V[0].proposal(at(0), blockBy(V[0], 5)), /does not name its round/],
    ['garbage for extraData', V[0].proposal(at(0), blockBy(V[0], 0, { extraData: '0x01' })), /does not name its round/],
    ["another's coinbase in round 0", V[0].proposal(at(0), blockBy(V[1])), /coinbase must be its proposer/],
    [
      'round changes in round 0',
      V[0].proposal(at(0), low.block, { roundChanges: plain, prepares: [] }),
      /takes no round/,
    ],
    [
      'prepares in round 0',
      V[0].proposal(at(0), low.block, { roundChanges: [], prepares: low.prepares }),
      /takes no prep/,
    ],
    ['too few round changes', fresh([]), /round changes are fewer than a quorum/],
    ['a repeated round change', fresh([plain[0]]), /round changes have one author/],
    ["an outsider's round change", fresh([OUTSIDER.roundChange(at(2))]), /round changes is by no validator/],
    ['a round change of another round', fresh([V[2].roundChange(at(3))]), /another height or round/],
    ['a round change of another height', fresh([V[2].roundChange(at(2, 2))]), /another height or round/],
    ['a claim for its own round', fresh([V[2].roundChange(at(2), certificateOf(high.block, 2))]), /not an earlier one/],
    ["another's coinbase on a new block", propose(blockBy(V[1]), plain), /coinbase must be its proposer/],
    ['prepares that nobody claims', propose(blockBy(V[2]), plain, high.prepares), /takes no prepares/],
    ['a new block though one is prepared', propose(blockBy(V[2]), prepared), /not the highest prepared/],
    ['the lower prepared block', propose(low.block, prepared, low.prepares), /not the highest prepared/],
    ['two blocks for one prepared round', propose(high.block, [...prepared, rival], high.prepares), /two blocks/],
    ...FORGED_PREPARES.map(([name, prepares, reason]) => [name, propose(high.block, prepared, prepares), reason]),
  ])('fails with %s', (_, message, reason) => {
    expect(flaw(message)).toMatch(reason)
  })
})

describe('a commit', () => {
  const commit = V[0].commit(at(1), digest)
  const ORDER = 0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141n

  it("passes only with its author's seal of its digest, in the low form", () => {
    const s = BigInt(`0x${Buffer.from(commit.seal.subarray(32, 64)).toString('hex')}`)
    const highS = Uint8Array.of(...commit.seal.subarray(0, 32), ...fromHex(toWord(ORDER - s)), commit.seal[64] ^ 1)
    expect(flaw(commit)).toBeUndefined()
    for (const seal of [V[1].commit(at(1), digest).seal, V[0].commit(at(1), ZERO_HASH).seal, highS])
      expect(flaw({ ...commit, seal })).toMatch(/seal is not its author's/)
  })
})
