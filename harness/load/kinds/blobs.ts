import { isAtLeast } from '../../network/forks.ts'
import { blobSenders } from '../../network/keys.ts'
import { sampleBlob } from '../blobs.ts'
import { PLAIN_GAS } from '../fees.ts'
import type { LoadKind } from '../kind.ts'

const DISTINCT_BLOBS = 3

export const blobs: LoadKind = {
  name: 'blobs',
  summary: 'EIP-4844: one or two blobs a transaction, with blob proofs, or from Osaka on with cell proofs.',
  since: 'cancun',
  consensus: 'pos',
  gasNeeded: PLAIN_GAS,
  hasBlobs: true,
  // Pools may refuse to mix a sender's blob transactions with its others. A backlog is large, and lifts the blob fee.
  senders: { keys: blobSenders, pendingMax: 8 },
  obstacle({ fork, newestFork, blobsMax }) {
    if (blobsMax === 0) return "this network's blob schedule allows no blob in a block"
    if (isAtLeast(fork, 'osaka') === isAtLeast(newestFork, 'osaka')) return undefined
    return 'this network reaches osaka after block 0, and that changes the proofs: set network.fork'
  },
  start:
    ({ fork, blobsMax }) =>
    (sender, random) => {
      const count = blobsMax > 1 && random.chance(0.25) ? 2 : 1
      const first = random.integer(0, DISTINCT_BLOBS - 1)
      const proofsOf = isAtLeast(fork, 'osaka') ? 'cells' : 'blob'
      const chosen = Array.from({ length: count }, (_, index) => sampleBlob((first + index) % DISTINCT_BLOBS, proofsOf))
      return { type: 3, to: sender, gas: PLAIN_GAS, blobs: chosen }
    },
}
