import { RLP } from '@ethereumjs/rlp'
import { fromHex, toHex, toQuantity, ZERO_ADDRESS, ZERO_HASH } from '../../../base/hex.ts'
import { EMPTY_LIST_HASH, EMPTY_TRIE_ROOT, keccak, keccakHex } from '../../../base/keccak.ts'
import { addressOf, sign } from '../../../base/signature.ts'

export const MIX_HASH = '0x63746963616c2062797a616e74696e65206661756c7420746f6c6572616e6365'

/** Ascending by address, so that `V[0]` proposes block 1. */
export const KEYS = Array.from({ length: 7 }, (_, index) => keccak(Uint8Array.of(index)))
  .map((privateKey) => ({ privateKey, address: addressOf(privateKey) }))
  .sort((a, b) => (a.address < b.address ? -1 : 1))
export const V = KEYS.map((key) => key.address)
export const FOUR = V.slice(0, 4)

export const signAs = (address, hash) => sign(fromHex(hash), KEYS[V.indexOf(address)].privateKey)

/** A vote is `{ add: address }` or `{ drop: address }`. */
export function extraData({ validators = [], vote = undefined, round = 0, seals = [] }) {
  const voteItem = vote ? [vote.add ?? vote.drop, vote.add ? 0xff : 0] : []
  return toHex(RLP.encode([ZERO_HASH, validators, voteItem, round, seals]))
}

export function headerItems(h) {
  const integer = (value) => value && BigInt(value)
  const items = [
    ...[h.parentHash, h.sha3Uncles, h.miner, h.stateRoot, h.transactionsRoot, h.receiptsRoot, h.logsBloom],
    ...[h.difficulty, h.number, h.gasLimit, h.gasUsed, h.timestamp].map(integer),
    ...[h.extraData, h.mixHash, h.nonce, integer(h.baseFeePerGas), h.withdrawalsRoot],
    ...[integer(h.blobGasUsed), integer(h.excessBlobGas), h.parentBeaconBlockRoot, h.requestsHash, undefined],
  ]
  return items.slice(0, items.indexOf(undefined))
}

const hashWith = (header, extra) => keccakHex(RLP.encode(headerItems({ ...header, extraData: extraData(extra) })))

/** The header with its extraData and hash. A signer is an address, or the bytes of a ready seal. */
export function seal(header, { validators, vote = undefined, round = 0, signers }) {
  const sealHash = hashWith(header, { validators, vote, round })
  const seals = signers.map((signer) => (typeof signer === 'string' ? signAs(signer, sealHash) : signer))
  return {
    ...header,
    extraData: extraData({ validators, vote, round, seals }),
    hash: hashWith(header, { validators, vote }),
  }
}

export function genesisHeader(validators, fields = {}) {
  const header = {
    parentHash: ZERO_HASH,
    sha3Uncles: EMPTY_LIST_HASH,
    miner: ZERO_ADDRESS,
    stateRoot: EMPTY_TRIE_ROOT,
    transactionsRoot: EMPTY_TRIE_ROOT,
    receiptsRoot: EMPTY_TRIE_ROOT,
    logsBloom: toHex(new Uint8Array(256)),
    difficulty: '0x1',
    number: '0x0',
    gasLimit: toQuantity(30_000_000),
    gasUsed: '0x0',
    timestamp: '0x0',
    mixHash: MIX_HASH,
    nonce: '0x0000000000000000',
    ...fields,
  }
  return seal(header, { validators, signers: [] })
}

/** The unsealed child, one second later, from the proposer of round 0. */
export function childOf(parent, sealers) {
  return {
    ...parent,
    parentHash: parent.hash,
    number: toQuantity(Number(parent.number) + 1),
    timestamp: toQuantity(Number(parent.timestamp) + 1),
    miner: sealers.find((address) => address > parent.miner) ?? sealers[0],
  }
}

/** Block 0 and a block for each step. A step's `set` is who lists and seals that block and those after it. */
export function headerChain(steps, set = FOUR) {
  const headers = [genesisHeader(set)]
  for (const { set: next, fields, ...sealing } of steps) {
    set = next ?? set
    headers.push(seal({ ...childOf(headers.at(-1), set), ...fields }, { validators: set, signers: set, ...sealing }))
  }
  return headers
}

export function genesisFile({ config = {}, qbft = {}, transitions = [], validators = FOUR, alloc = {} } = {}) {
  return {
    config: { chainId: 1337, ...config, qbft, transitions: { qbft: transitions } },
    gasLimit: toQuantity(30_000_000),
    difficulty: '0x1',
    mixHash: MIX_HASH,
    extraData: extraData({ validators }),
    alloc,
  }
}
