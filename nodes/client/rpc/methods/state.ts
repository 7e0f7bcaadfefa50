import { z } from 'zod'
import { type Hex, toHex, toQuantity, toWord } from '../../../../base/hex.ts'
import { EMPTY_CODE_HASH, EMPTY_TRIE_ROOT } from '../../../../base/keccak.ts'
import type { ChainReader } from '../../chain/types.ts'
import type { Pool } from '../../pool/types.ts'
import type { Account, StateView } from '../../state/types.ts'
import { type BlockId, requireBlock } from '../block-id.ts'
import { storedState } from '../history.ts'
import { address, blockIdOrLatest, method, storageKey } from '../params.ts'
import type { RpcMethods } from '../types.ts'

const PROOF_KEYS_MAX = 1024
const NO_ACCOUNT: Account = { nonce: 0n, balance: 0n, storageRoot: EMPTY_TRIE_ROOT, codeHash: EMPTY_CODE_HASH }

const proofKeys = z.array(storageKey).max(PROOF_KEYS_MAX, `expected at most ${PROOF_KEYS_MAX} storage keys`)

const storageRequests = z
  .record(z.string(), z.array(storageKey))
  .transform((requests): [unknown, Hex[]][] => Object.entries(requests))
  .pipe(z.array(z.tuple([address, z.custom<Hex[]>()])).min(1, 'expected at least one address'))
  .refine(
    (requests) => requests.flatMap(([, keys]) => keys).length <= PROOF_KEYS_MAX,
    `expected at most ${PROOF_KEYS_MAX} storage keys`,
  )

const slotOf = (key: Hex): Hex => `0x${key.slice(2).padStart(64, '0')}`
const accountIn = (state: StateView, owner: Hex) => state.account(owner) ?? NO_ACCOUNT

export function stateMethods({ chain, pool }: { chain: ChainReader; pool: Pool }): RpcMethods {
  const stateAt = (id: BlockId) => storedState(chain, requireBlock(chain, id).hash)

  return {
    eth_getBalance: method([address, blockIdOrLatest], (owner, id) =>
      toQuantity(accountIn(stateAt(id), owner).balance),
    ),

    eth_getTransactionCount: method([address, blockIdOrLatest], (owner, id) =>
      toQuantity(id === 'pending' ? pool.nextNonce(owner) : accountIn(stateAt(id), owner).nonce),
    ),

    eth_getCode: method([address, blockIdOrLatest], (owner, id) => {
      const state = stateAt(id)
      const { codeHash } = accountIn(state, owner)
      return codeHash === EMPTY_CODE_HASH ? '0x' : toHex(state.code(codeHash))
    }),

    eth_getStorageAt: method([address, storageKey, blockIdOrLatest], (owner, key, id) =>
      toWord(stateAt(id).storage(owner, slotOf(key))),
    ),

    eth_getStorageValues: method([storageRequests, blockIdOrLatest], (requests, id) => {
      const state = stateAt(id)
      return Object.fromEntries(
        requests.map(([owner, keys]) => [owner, keys.map((key) => toWord(state.storage(owner, slotOf(key))))]),
      )
    }),

    eth_getProof: method([address, proofKeys, blockIdOrLatest], (owner, keys, id) => {
      const state = stateAt(id)
      const account = accountIn(state, owner)
      const proof = state.proof(owner, keys.map(slotOf))
      return {
        address: owner,
        accountProof: proof.account.map(toHex),
        balance: toQuantity(account.balance),
        codeHash: account.codeHash,
        nonce: toQuantity(account.nonce),
        storageHash: account.storageRoot,
        storageProof: keys.map((key, index) => ({
          key,
          value: toQuantity(state.storage(owner, slotOf(key))),
          proof: proof.storage[index]?.map(toHex),
        })),
      }
    }),
  }
}
