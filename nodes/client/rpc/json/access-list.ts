import { type Hex, toHex, toQuantity, toWord } from '../../../../base/hex.ts'
import type { AccountAccess, Change } from '../../witness/access-list.ts'

export function accountAccessToJson(account: AccountAccess) {
  return {
    address: account.address,
    storageChanges: account.storageChanges.map(({ slot, changes }) => ({
      key: slot,
      changes: changesToJson(changes, toWord),
    })),
    storageReads: account.storageReads,
    balanceChanges: changesToJson(account.balanceChanges, toQuantity),
    nonceChanges: changesToJson(account.nonceChanges, toQuantity),
    codeChanges: account.codeChanges.map(({ index, value }) => ({ index: toQuantity(index), code: toHex(value) })),
  }
}

function changesToJson(changes: readonly Change<bigint>[], format: (value: bigint) => Hex) {
  return changes.map(({ index, value }) => ({ index: toQuantity(index), value: format(value) }))
}
