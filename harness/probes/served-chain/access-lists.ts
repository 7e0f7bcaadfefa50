import { z } from 'zod'
import { fromHex, type Hex, lowerHex, toQuantity } from '../../../base/hex.ts'
import { keccakHex } from '../../../base/keccak.ts'
import type { History } from '../../history/history.ts'
import { hex, quantity } from '../../history/rpc-forms.ts'
import type { ListedWrite, ListedWrites } from '../../history/served-facts.ts'
import { METHOD_NOT_FOUND, NodeUnreachableError } from '../../runner/errors.ts'
import { type Life, RefusalError } from './life.ts'

const index = quantity.transform(Number)
const value = quantity.transform((text) => toQuantity(BigInt(text)))
const changes = z.array(z.object({ index, value }))
const account = z.object({
  address: hex.transform(lowerHex),
  storageChanges: z.array(z.object({ key: value, changes })),
  balanceChanges: changes,
  nonceChanges: changes,
  codeChanges: z.array(z.object({ index, code: hex })),
})

const accessList = z.array(account).transform((accounts): ListedWrites => {
  const entries = accounts.map((each) => [each.address, writesOf(each)] as const)
  return Object.fromEntries(entries.filter(([, writes]) => writes.length > 0))
})

function writesOf({ storageChanges, balanceChanges, nonceChanges, codeChanges }: z.output<typeof account>) {
  const listed = (field: ListedWrite[1], list: z.output<typeof changes>) =>
    list.map((change): ListedWrite => [change.index, field, change.value])
  return [
    ...storageChanges.flatMap((slot) => listed(slot.key, slot.changes)),
    ...listed('balance', balanceChanges),
    ...listed('nonce', nonceChanges),
    ...codeChanges.map((change): ListedWrite => [change.index, 'code', keccakHex(fromHex(change.code))]),
  ]
}

/**
 * Records what each block wrote by a node's own word, for the trace of a wrong root. Nothing tells beforehand which
 * block will need it: nodes that share a bug agree on a wrong one.
 */
export class AccessLists {
  readonly #asked = new Set<Hex>()
  readonly #lackingMethod = new Set<string>()

  async record(life: Life, hash: Hex): Promise<void> {
    if (this.#asked.has(hash) || this.#lackingMethod.has(life.node) || !mayWrite(life.net.history, hash)) return
    this.#asked.add(hash)
    try {
      const writes = await life.ask(accessList, 'eth_getBlockAccessList', hash)
      life.record({ type: 'access-list', node: life.node, hash, writes })
    } catch (error) {
      if (!(error instanceof RefusalError || error instanceof NodeUnreachableError)) throw error
      if (error instanceof RefusalError && error.code === METHOD_NOT_FOUND) this.#lackingMethod.add(life.node)
      // The next node to commit the block is asked in its turn.
      this.#asked.delete(hash)
    }
  }
}

function mayWrite(history: History, hash: Hex): boolean {
  const block = history.block(hash)?.block
  if (!block || Number(block.number) === 0) return false
  return block.transactions.length > 0 || block.stateRoot !== history.block(block.parentHash)?.block.stateRoot
}
