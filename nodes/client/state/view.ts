import type { Hex } from '../../../base/hex.ts'
import { EMPTY_CODE_HASH, EMPTY_TRIE_ROOT } from '../../../base/keccak.ts'
import { StateError } from './errors.ts'
import {
  ACCOUNT_NODES,
  codeKey,
  type FlatState,
  nodeReader,
  readAccount,
  readSlot,
  storageNodes,
  trieKey,
} from './flat.ts'
import { proveKey } from './trie/prove.ts'
import type { StateView } from './types.ts'

const NO_CODE = new Uint8Array(0)

export function createView(state: FlatState, root: Hex): StateView {
  return {
    root,
    account: (address) => readAccount(state, address),
    storage: (address, slot) => readSlot(state, address, slot),
    trieNode: (path, owner) => nodeReader(state, owner ? storageNodes(owner) : ACCOUNT_NODES)(path),

    code(codeHash) {
      const code = codeHash === EMPTY_CODE_HASH ? NO_CODE : state.get(codeKey(codeHash))
      if (!code) throw new StateError(`the state has no code with hash ${codeHash}`)
      return code
    },

    proof(address, slots) {
      const storageRoot = readAccount(state, address)?.storageRoot ?? EMPTY_TRIE_ROOT
      const readStorageNode = nodeReader(state, storageNodes(address))
      return {
        account: proveKey(root, trieKey(address), nodeReader(state, ACCOUNT_NODES)),
        storage: slots.map((slot) => proveKey(storageRoot, trieKey(slot), readStorageNode)),
      }
    },
  }
}
