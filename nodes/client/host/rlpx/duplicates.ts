import type { Hex } from '../../../../base/hex.ts'
import type { Connection } from './connection.ts'

type Candidate = Pick<Connection, 'isInbound' | 'startedAtMs' | 'confirmedAtMs'>

/**
 * Whether a second connection to a peer takes the place of the one that is held. Both ends come to the same answer.
 *
 * A node dials only while it has no connection, and gives up a dial on getting one. So a peer that dials twice, or
 * dials after it has used the held connection, has lost that one: it has restarted, say. Otherwise two dials have
 * crossed, and that of the lower id stays.
 */
export function replaces(fresh: Candidate, held: Candidate, localId: Hex, remoteId: Hex): boolean {
  if (fresh.isInbound === held.isInbound) return fresh.startedAtMs > held.startedAtMs
  if (fresh.isInbound && fresh.startedAtMs > (held.confirmedAtMs ?? Infinity)) return true
  return fresh.isInbound ? remoteId < localId : localId < remoteId
}
