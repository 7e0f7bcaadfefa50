import type { Common } from '@ethereumjs/common'
import { EVMError, type EVMOpts, getOpcodesForHF } from '@ethereumjs/evm'
import { Address, bigIntToBytes, setLengthLeft } from '@ethereumjs/util'
import { bytesToBigInt } from '../../base/hex.ts'
import { MissingItemError } from './missing-item.ts'

type Opcode = Extract<NonNullable<EVMOpts['customOpcodes']>[number], { logicFunction: unknown }>
type RunState = Parameters<NonNullable<Opcode['gasFunction']>>[0]
/** What an opcode costs beyond its base fee and its memory, whatever the state holds. */
type LeastGas = (run: RunState, common: Common) => bigint

const DELEGATION_PREFIX = Uint8Array.of(0xef, 0x01, 0x00)

const operand = (run: RunState, index: number) => run.stack.peek(index + 1)[index] ?? 0n
const addressIn = (word: bigint) => new Address(setLengthLeft(bigIntToBytes(BigInt.asUintN(160, word)), 20))

function accessGas(run: RunState, common: Common, target: bigint, whenWarm: bigint): bigint {
  if (!common.isActivatedEIP(2929)) return 0n
  return run.interpreter.journal.isWarmedAddress(addressIn(target).bytes)
    ? whenWarm
    : common.param('coldaccountaccessGas')
}

const plainCallGas: LeastGas = (run, common) =>
  accessGas(run, common, operand(run, 1), common.isActivatedEIP(2929) ? common.param('warmstoragereadGas') : 0n)
const payingCallGas: LeastGas = (run, common) =>
  plainCallGas(run, common) + (operand(run, 2) > 0n ? common.param('callValueTransferGas') : 0n)
const selfDestructGas: LeastGas = (run, common) => accessGas(run, common, operand(run, 0), 0n)
const storeGas: LeastGas = (_run, common) =>
  common.gteHardfork('istanbul') ? common.param('sstoreSentryEIP2200Gas') + 1n : 0n

const CHANGES: Record<string, (opcode: Opcode) => Opcode> = {
  EXTCODEHASH: (opcode) => ({ ...opcode, logicFunction: pushCodeHash }),
  EXTCODECOPY: (opcode) => readingFirst(opcode, loadCopiedCode),
  SSTORE: (opcode) => payingFirst(opcode, storeGas),
  CALL: (opcode) => payingFirst(readingFirst(opcode, loadDelegatedCode), payingCallGas),
  CALLCODE: (opcode) => payingFirst(readingFirst(opcode, loadDelegatedCode), payingCallGas),
  DELEGATECALL: (opcode) => payingFirst(opcode, plainCallGas),
  STATICCALL: (opcode) => payingFirst(opcode, plainCallGas),
  SELFDESTRUCT: (opcode) => payingFirst(opcode, selfDestructGas),
}

/** The opcodes at which the library reads more of the state than the protocol does, or less, set right. */
export function protocolOpcodes(common: Common): Opcode[] {
  return getOpcodesForHF(common).opcodeMap.flatMap(({ opcodeInfo, opHandler, gasHandler }, opcode) => {
    const { name: opcodeName, fee: baseFee, dynamicGas } = opcodeInfo
    const gasFunction = dynamicGas ? gasHandler : undefined
    return CHANGES[opcodeName]?.({ opcode, opcodeName, baseFee, gasFunction, logicFunction: opHandler }) ?? []
  })
}

/** The library loads the code as well, to see whether it is EOF. */
async function pushCodeHash(run: RunState): Promise<void> {
  const address = addressIn(run.stack.pop())
  run.interpreter._evm.blockLevelAccessList?.addAddress(address.toString())
  const account = await run.stateManager.getAccount(address)
  run.stack.push(!account || account.isEmpty() ? 0n : bytesToBigInt(account.codeHash))
}

/** Also for a copy of no bytes. */
function loadCopiedCode(run: RunState): Promise<unknown> {
  return run.stateManager.getCode(addressIn(operand(run, 0)))
}

/** Also for a call that is about to fail because the caller cannot pay its value. */
async function loadDelegatedCode(run: RunState, common: Common): Promise<void> {
  if (operand(run, 2) === 0n || !common.isActivatedEIP(7702)) return
  const code = await run.stateManager.getCode(addressIn(operand(run, 1)))
  if (code.length === 23 && Buffer.compare(code.subarray(0, 3), DELEGATION_PREFIX) === 0)
    await run.stateManager.getCode(new Address(code.slice(3)))
}

function readingFirst(opcode: Opcode, read: (run: RunState, common: Common) => Promise<unknown>): Opcode {
  return {
    ...opcode,
    async logicFunction(run: RunState, common: Common) {
      await read(run, common)
      await opcode.logicFunction(run, common)
    },
  }
}

/** The library reads the state to price these, even if the gas runs out whatever it holds. Then nothing need prove it. */
function payingFirst(opcode: Opcode, leastGas: LeastGas): Opcode {
  const { gasFunction } = opcode
  if (!gasFunction) return opcode
  return {
    ...opcode,
    async gasFunction(run: RunState, baseFee: bigint, common: Common) {
      // Pricing warms the target and grows the memory.
      const least = baseFee + leastGas(run, common) - run.highestMemCost
      try {
        return await gasFunction(run, baseFee, common)
      } catch (error) {
        if (!(error instanceof MissingItemError) || least + run.highestMemCost <= run.gasLeft) throw error
        error.isWaived = true
        throw new EVMError(EVMError.errorMessages.OUT_OF_GAS)
      }
    },
  }
}
