import type { Common } from '@ethereumjs/common'
import { type BlockLevelAccessList, countBlockAccessListItems, createBlockLevelAccessList } from '@ethereumjs/util'
import type { Hex } from '../../../base/hex.ts'
import { InvalidBlockError } from '../chain/errors.ts'
import type { AccessLog } from '../state/access-log.ts'
import { encodeAccessList } from '../witness/access-list.ts'

const GAS_PER_ITEM = 2000n

/**
 * Makes a block's access list from the log of its state. Under Amsterdam the list decides the block's hash, so there
 * it is the one that the library's draft keeps, which must be told of what happens outside the EVM.
 */
export class AccessRecorder {
  readonly libraryList: BlockLevelAccessList | undefined
  readonly #log: AccessLog

  constructor(log: AccessLog, common: Common) {
    this.libraryList = common.isActivatedEIP(7928) ? createBlockLevelAccessList() : undefined
    this.#log = log
  }

  noteAccount(address: Hex): void {
    this.libraryList?.addAddress(address)
  }

  noteBalance(address: Hex, balance: bigint): void {
    this.libraryList?.addBalanceChange(address, balance, this.libraryList.blockAccessIndex)
  }

  /** What follows gets the next index. */
  endStep(): void {
    this.#log.endStep()
    if (this.libraryList) this.libraryList.blockAccessIndex++
  }

  /** Ends the last step, and gives the RLP. Under Amsterdam it throws `InvalidBlockError` for a list that is too long. */
  finish(gasLimit: bigint): Uint8Array {
    this.endStep()
    if (!this.libraryList) return encodeAccessList(this.#log.accessList())
    const [count, countMax] = [countBlockAccessListItems(this.libraryList), gasLimit / GAS_PER_ITEM]
    if (count > countMax)
      throw new InvalidBlockError(`it accesses ${count} accounts and slots, where its gas limit allows ${countMax}`)
    return this.libraryList.serialize()
  }
}
