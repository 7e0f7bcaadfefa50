import type { Block } from '@ethereumjs/block'
import type { Common } from '@ethereumjs/common'
import type { ExecResult } from '@ethereumjs/evm'
import { runTx, type VM } from '@ethereumjs/vm'
import { type Hex, toHex } from '../../../base/hex.ts'
import type { TransactionContents } from '../chain/transaction-rules.ts'
import { SYSTEM_CALLER } from '../state/evm-state.ts'
import type { AccessRecorder } from './access-recorder.ts'
import type { Environment } from './environment.ts'
import { toAddress, toLibraryBlock, toLibraryTransaction } from './library-objects.ts'
import type { Machine } from './machine.ts'
import type { Message } from './quick/frame.ts'
import type { EvmResult, TransactionResult } from './results.ts'

/** The library's EVM, in one block's environment. */
export class LibrarySession {
  readonly machine: Machine
  readonly #block: Block
  readonly #accesses: AccessRecorder

  constructor(machine: Machine, environment: Environment, accesses: AccessRecorder) {
    this.machine = machine
    this.#block = toLibraryBlock(environment, machine.common)
    this.#accesses = accesses
  }

  async vm(): Promise<VM> {
    const vm = await this.machine.vm()
    vm.evm.blockLevelAccessList = this.#accesses.libraryList
    return vm
  }

  async transact(contents: TransactionContents, sender: Hex): Promise<TransactionResult> {
    const { execResult, totalGasSpent, txRegularGas, txStateGas } = await runTx(await this.vm(), {
      tx: toLibraryTransaction(contents, sender, this.machine.common),
      block: this.#block,
      skipNonce: true,
      skipBlockGasLimitValidation: true,
      skipHardForkValidation: true,
    })
    const logs = (execResult.logs ?? []).map(([address, topics, data]) => ({
      address: toHex(address),
      topics: topics.map(toHex),
      data: toHex(data),
    }))
    const gas = { paid: totalGasSpent, regular: txRegularGas ?? totalGasSpent, state: txStateGas ?? 0n }
    return { ...resultOf(execResult), gas, logs }
  }

  async systemCall({ to, data, gas }: Message): Promise<EvmResult> {
    const { evm } = await this.vm()
    evm.stateGasReservoir = systemCallStateGas(this.machine.common)
    const { execResult } = await evm.runCall({
      block: this.#block,
      caller: SYSTEM_CALLER,
      to: toAddress(to),
      data,
      gasLimit: BigInt(gas),
      skipNonceIncrement: true,
      // Moves no value, not even none, so that the caller's account is not touched.
      delegatecall: true,
    })
    await evm.journal.cleanup()
    this.machine.state.originalStorageCache.clear()
    return resultOf(execResult)
  }
}

/** EIP-8037: on top of its gas, enough for a few new slots. */
function systemCallStateGas(common: Common): bigint {
  if (!common.isActivatedEIP(8037)) return 0n
  const slotGas = common.param('stateBytesPerStorageSet') * common.param('costPerStateByte')
  return common.param('systemMaxSstoresPerCall') * slotGas
}

function resultOf({ exceptionError, returnValue }: ExecResult): EvmResult {
  // While it moves value, the library hands back any error as if the EVM had halted. Its own halts are no `Error`s.
  if (exceptionError instanceof Error) throw exceptionError
  return { failure: exceptionError?.error, output: returnValue }
}
