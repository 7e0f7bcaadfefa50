// The library's opcodes read state that the outcome does not depend on, and skip some that the protocol reads. An
// access list and a witness are made of those reads, so these opcodes read as EIP-7928 lays down, on every fork.

import type { Common } from '@ethereumjs/common'
import { EVMError, type EVMOpts, getOpcodesForHF } from '@ethereumjs/evm'
import { Address, bigIntMax } from '@ethereumjs/util'
import { bytesToBigInt, fromHex, toHex, toWord } from '../../../base/hex.ts'
import { isDelegation } from '../chain/transaction-rules.ts'
import type { EvmState } from '../state/evm-state.ts'

type Entry = ReturnType<typeof getOpcodesForHF>['opcodeMap'][number]
type Frame = Parameters<Entry['gasHandler']>[0]

interface Correction {
  /** The gas that must be left for the opcode to look at the state. With less it halts, whatever it would find. */
  accessGas?(frame: Frame, baseGas: bigint, common: Common): bigint
  /** Runs once the opcode is paid for, before the library's logic. */
  read?(frame: Frame, state: EvmState, common: Common): Promise<unknown>
  /** Takes the place of the library's logic. */
  run?(frame: Frame): Promise<void>
}

const CORRECTIONS: Record<string, Correction> = {
  CALL: call({ hasValue: true }),
  CALLCODE: call({ hasValue: true }),
  DELEGATECALL: call({ hasValue: false }),
  STATICCALL: call({ hasValue: false }),

  // Even if it copies no byte.
  EXTCODECOPY: { read: (frame, state) => state.getCode(addressAt(frame, 0)) },

  EXTCODEHASH: {
    async run(frame) {
      const address = addressAt(frame, 0)
      frame.interpreter._evm.blockLevelAccessList?.addAddress(address.toString())
      const account = await frame.stateManager.getAccount(address)
      frame.stack.pop()
      frame.stack.push(!account || account.isEmpty() ? 0n : bytesToBigInt(account.codeHash))
    },
  },

  SELFDESTRUCT: {
    accessGas: (frame, baseGas, common) =>
      baseGas + (isCold(frame, addressAt(frame, 0), common) ? common.param('coldaccountaccessGas') : 0n),
  },

  SSTORE: {
    accessGas: (_frame, _baseGas, common) =>
      common.gteHardfork('istanbul') ? common.param('sstoreSentryEIP2200Gas') + 1n : 0n,
  },
}

function call({ hasValue }: { hasValue: boolean }): Correction {
  return {
    accessGas(frame, baseGas, common) {
      const operands = frame.stack.peek(hasValue ? 7 : 6)
      const [inOffset, inLength, outOffset, outLength] = operands.slice(-4)
      let gas = baseGas + memoryGas(frame, bigIntMax(endOf(inOffset, inLength), endOf(outOffset, outLength)), common)
      if (hasValue && operands[2] !== 0n) gas += common.param('callValueTransferGas')
      if (!common.isActivatedEIP(2929)) return gas
      return (
        gas + common.param(isCold(frame, addressAt(frame, 1), common) ? 'coldaccountaccessGas' : 'warmstoragereadGas')
      )
    },

    // Even if the target is a precompile, or the call fails for its depth or its value.
    async read(frame, state, common) {
      const target = addressAt(frame, 1)
      state.log.nameAccount(toHex(target.bytes))
      if (!common.isActivatedEIP(7702)) return
      const code = await state.getCode(target)
      if (isDelegation(code)) await state.getCode(new Address(code.slice(3)))
    },
  }
}

/** The address in the low 20 bytes of a stack item, where the top one is 0. */
function addressAt({ stack }: Frame, depth: number): Address {
  return new Address(fromHex(toWord(stack.peek(depth + 1)[depth] ?? 0n)).slice(12))
}

function isCold({ interpreter }: Frame, address: Address, common: Common): boolean {
  return common.isActivatedEIP(2929) && !interpreter.journal.isWarmedAddress(address.bytes)
}

function endOf(offset = 0n, length = 0n): bigint {
  return length === 0n ? 0n : offset + length
}

/** What it would cost to grow the memory to this many bytes. */
function memoryGas({ highestMemCost }: Frame, bytes: bigint, common: Common): bigint {
  const words = (bytes + 31n) / 32n
  const total = words * common.param('memoryGas') + (words * words) / common.param('quadCoefficientDivGas')
  return bigIntMax(total - highestMemCost, 0n)
}

export function exactlyReadingOpcodes(common: Common, state: EvmState): EVMOpts['customOpcodes'] {
  return getOpcodesForHF(common).opcodeMap.flatMap(({ opcodeInfo, opHandler, gasHandler }) => {
    const correction = CORRECTIONS[opcodeInfo.name]
    if (!correction) return []
    const { accessGas, read, run = opHandler } = correction
    return {
      opcode: opcodeInfo.code,
      opcodeName: opcodeInfo.name,
      baseFee: opcodeInfo.fee,
      async gasFunction(frame: Frame, gas: bigint) {
        if (accessGas && accessGas(frame, gas, common) > frame.interpreter.getGasLeft())
          throw new EVMError(EVMError.errorMessages.OUT_OF_GAS)
        return opcodeInfo.dynamicGas ? gasHandler(frame, gas, common) : gas
      },
      async logicFunction(frame: Frame) {
        if (read) await read(frame, state, common)
        await run(frame, common)
      },
    }
  })
}
