import type { Log } from '../chain/types.ts'
import type { GasUse } from './block-gas.ts'

export interface EvmResult {
  /** `revert`, or why the EVM halted; undefined on success. */
  failure: string | undefined
  output: Uint8Array
}

export interface TransactionResult extends EvmResult {
  gas: GasUse
  logs: Log[]
}
