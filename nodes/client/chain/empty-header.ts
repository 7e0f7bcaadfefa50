import { ZERO_HASH } from '../../../base/hex.ts'
import { EMPTY_LIST_HASH, EMPTY_TRIE_ROOT } from '../../../base/keccak.ts'
import { NO_REQUESTS_HASH } from '../execution/requests.ts'
import { logsBloom } from './receipt.ts'
import type { ChainSpec, Header } from './types.ts'

/** What a header says of a block that holds and does nothing, apart from its state root. */
export const EMPTY_BLOCK_FIELDS = {
  ommersHash: EMPTY_LIST_HASH,
  transactionsRoot: EMPTY_TRIE_ROOT,
  receiptsRoot: EMPTY_TRIE_ROOT,
  logsBloom: logsBloom([]),
  gasUsed: 0n,
}

type Given = Pick<Header, 'blobGasUsed' | 'excessBlobGas' | 'parentBeaconBlockRoot' | 'slotNumber'>

/** Adds those that the header's fork has after `baseFee`, as for an empty block. What is not given is zero. */
export function addForkFields(header: Header, spec: ChainSpec, given: Given): void {
  if (spec.isActive('shanghai', header)) header.withdrawalsRoot = EMPTY_TRIE_ROOT
  if (spec.isActive('cancun', header)) {
    header.blobGasUsed = given.blobGasUsed ?? 0n
    header.excessBlobGas = given.excessBlobGas ?? 0n
    header.parentBeaconBlockRoot = given.parentBeaconBlockRoot ?? ZERO_HASH
  }
  if (spec.isActive('prague', header)) header.requestsHash = NO_REQUESTS_HASH
  if (spec.isActive('amsterdam', header)) {
    header.blockAccessListHash = EMPTY_LIST_HASH
    header.slotNumber = given.slotNumber ?? 0n
  }
}
