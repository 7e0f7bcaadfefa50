import { toHex } from '../../../../base/hex.ts'
import { keccakHex } from '../../../../base/keccak.ts'
import { kzg } from '../../../../base/kzg.ts'
import { sha256 } from '../../../../base/sha256.ts'
import { decodeRlp, encodeRlp } from '../../../../nodes/client/chain/rlp.ts'
import { createPool } from '../../../../nodes/client/pool/pool.ts'
import { ACCOUNTS, mine, openTestChain, plainRules, signTransaction, testGenesis } from '../chain/test-chain.ts'
import { createTestWorld } from '../test-host.ts'

export const GWEI = 10n ** 9n
export const RECIPIENT = `0x${'77'.repeat(20)}`

export const transfer = (account, nonce = 0, fields = {}) =>
  signTransaction(ACCOUNTS[account] ?? account, { to: RECIPIENT, nonce, ...fields })

export const tipping = (gwei) => ({ maxFeePerGas: 100n * GWEI, maxPriorityFeePerGas: BigInt(gwei) * GWEI })

export const hashesOf = (transactions) => transactions.map((raw) => keccakHex(raw))

export async function openTestPool({
  genesis = {},
  rules = plainRules,
  wrapChain = (chain) => chain,
  ...options
} = {}) {
  const world = createTestWorld()
  const host = world.host('node')
  const chain = await world.drive(() => openTestChain(host, testGenesis(genesis), { rules }))
  const pool = createPool({ host, chain: wrapChain(chain), rules, ...options })
  return {
    world,
    host,
    chain,
    pool,
    mine: (transactions, attributes) => world.drive(() => mine(chain, transactions, attributes)),
    held: () => pool.all().map(({ transaction }) => transaction.hash),
    evictions: () => world.events('node').filter(({ type }) => type === 'pool-evicted'),
    selected(parentHash) {
      const source = pool.select(parentHash)
      const hashes = []
      for (let next = source.next(); next; next = source.next()) hashes.push(next.hash)
      return hashes
    },
  }
}

/** The zero polynomial: its commitment and each of its proofs is the point at infinity, so none takes time to make. */
const INFINITY = Uint8Array.from({ length: 48 }, (_, index) => (index === 0 ? 0xc0 : 0))

export function zeroBlobs(count = 1, version = 0) {
  const repeat = (item, times) => Array.from({ length: times }, () => item)
  return {
    version,
    blobs: repeat(new Uint8Array(131_072), count),
    commitments: repeat(INFINITY, count),
    proofs: repeat(INFINITY, version === 0 ? count : 128 * count),
  }
}

export function realBlob() {
  const blob = Uint8Array.from({ length: 131_072 }, (_, index) => (index % 32 === 0 ? 0 : index % 251))
  const commitment = kzg().blobToKzgCommitment(blob)
  return { version: 0, blobs: [blob], commitments: [commitment], proofs: [kzg().computeBlobKzgProof(blob, commitment)] }
}

export async function blobTransaction(account, { version, blobs, commitments, proofs } = zeroBlobs(), fields = {}) {
  const blobVersionedHashes = commitments.map((commitment) => `0x01${toHex(sha256(commitment)).slice(4)}`)
  const raw = await transfer(account, 0, { blobVersionedHashes, maxFeePerBlobGas: 100n, ...fields })
  const versionItem = version === 0 ? [] : [Uint8Array.of(version)]
  const wrapper = encodeRlp([decodeRlp(raw.subarray(1), 'fields'), ...versionItem, blobs, commitments, proofs])
  return { raw, hash: keccakHex(raw), encoded: new Uint8Array(Buffer.concat([Uint8Array.of(3), wrapper])) }
}
