import { ZERO_ADDRESS, ZERO_HASH } from '../../../../base/hex.ts'
import { EMPTY_LIST_HASH, EMPTY_TRIE_ROOT, keccak } from '../../../../base/keccak.ts'
import { quorumOf } from '../../../../nodes/client/qbft/committee.ts'
import { encodeExtraData } from '../../../../nodes/client/qbft/extra-data.ts'
import { digestOf, inRound, QBFT_MIX_HASH } from '../../../../nodes/client/qbft/hashes.ts'
import { highestPrepared } from '../../../../nodes/client/qbft/justification.ts'
import { createMessageSigner } from '../../../../nodes/client/qbft/messages.ts'

/** Ascending by address. After a parent with a zero coinbase, round r of n validators belongs to `V[r % n]`. */
export const V = Array.from({ length: 8 }, (_, index) => keccak(Uint8Array.of(0xbf, index)))
  .map((privateKey) => ({ ...createMessageSigner(privateKey), privateKey }))
  .sort((a, b) => (a.address < b.address ? -1 : 1))

export const OUTSIDER = V[7]
export const addresses = (signers) => signers.map(({ address }) => address)
export const at = (round, height = 1) => ({ height, round })

export function committeeOf(count) {
  return { validators: addresses(V.slice(0, count)), quorum: quorumOf(count), pickPrepared: highestPrepared }
}

export function extraDataOf(fields) {
  return encodeExtraData({
    vanity: new Uint8Array(32),
    validators: [],
    vote: undefined,
    round: 0,
    seals: [],
    ...fields,
  })
}

/** An empty block at height 1 that nothing has executed. */
export function blockBy(builder, round = 0, fields = {}) {
  const header = {
    parentHash: ZERO_HASH,
    ommersHash: EMPTY_LIST_HASH,
    coinbase: builder?.address ?? ZERO_ADDRESS,
    stateRoot: EMPTY_TRIE_ROOT,
    transactionsRoot: EMPTY_TRIE_ROOT,
    receiptsRoot: EMPTY_TRIE_ROOT,
    logsBloom: `0x${'00'.repeat(256)}`,
    difficulty: 1n,
    number: 1,
    gasLimit: 30_000_000n,
    gasUsed: 0n,
    timestamp: 100n,
    extraData: extraDataOf({ round }),
    mixHash: QBFT_MIX_HASH,
    nonce: '0x0000000000000000',
    ...fields,
  }
  return { header, transactions: [], ommers: [] }
}

export function certificateOf(block, round, signers = V.slice(0, 3)) {
  const prepared = inRound(block, round)
  const digest = digestOf(prepared.header)
  return { round, block: prepared, prepares: signers.map((signer) => signer.prepare(at(round), digest)) }
}

/** A new block for a round above 0 of four validators, justified by three round changes without certificates. */
export function justifiedProposal(round, askers = V.slice(1, 4)) {
  const roundChanges = askers.map((signer) => signer.roundChange(at(round)))
  return V[round % 4].proposal(at(round), blockBy(V[round % 4], round), { roundChanges, prepares: [] })
}

/** Enough of a chain for the rules: these headers, each under the hash that its child names. */
export function chainOf(headersByHash) {
  return { header: (hash) => headersByHash.get(hash) }
}
