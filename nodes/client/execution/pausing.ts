import type { Common } from '@ethereumjs/common'
import { EVMError, type EVMOpts, getActivePrecompiles, getOpcodesForHF, type PrecompileFunc } from '@ethereumjs/evm'

const JUMPDEST = 0x5b
/** Some milliseconds of the interpreter's work. */
const GAS_PER_PAUSE = 50_000n
/** What the quick EVM, which cannot pause, may spend of such a run. */
export const GAS_BEFORE_PAUSE = 45_000
/** Entering a frame means reading its whole code, for which the caller pays next to nothing. */
const FRAME_WEIGHT_GAS = 5000n
/** A precompile cannot pause, so a run that pauses lets none use more than this at once. */
const PRECOMPILE_GAS_MAX = 1_000_000n

/** The library's interpreter awaits only microtasks. This lets a long run stop for other work, or be given up. */
export type Pause = () => Promise<void>

export interface Meter {
  pause: Pause
  gasSincePause: bigint
}

export class LongPrecompileError extends Error {
  override name = 'LongPrecompileError'
}

/**
 * Opcodes that count the gas spent and pause at each `GAS_PER_PAUSE`. Only JUMPDEST and those with a variable price
 * count: a run without them has no loop and no call, and is as short as its code.
 */
export function pausingOpcodes(common: Common, meter: Meter): EVMOpts['customOpcodes'] {
  const gasLeftByFrame = new WeakMap<object, bigint>()
  const counted = getOpcodesForHF(common).opcodeMap.filter(
    ({ opcodeInfo }) => opcodeInfo.dynamicGas || opcodeInfo.code === JUMPDEST,
  )
  return counted.map(({ opcodeInfo, opHandler, gasHandler }) => {
    const price: typeof gasHandler = opcodeInfo.dynamicGas ? gasHandler : (_frame, gas) => gas
    return {
      opcode: opcodeInfo.code,
      opcodeName: opcodeInfo.name,
      baseFee: opcodeInfo.fee,
      logicFunction: opHandler,
      async gasFunction(frame, gas) {
        const gasLeft = frame.interpreter.getGasLeft()
        const before = gasLeftByFrame.get(frame)
        gasLeftByFrame.set(frame, gasLeft)
        meter.gasSincePause += before === undefined ? FRAME_WEIGHT_GAS : before - gasLeft
        if (meter.gasSincePause >= GAS_PER_PAUSE) {
          meter.gasSincePause = 0n
          await meter.pause()
        }
        return price(frame, gas, common)
      },
    }
  })
}

/** Each precompile works out its price before it starts, so one that is offered less gas fails at once. */
export function boundedPrecompiles(common: Common): EVMOpts['customPrecompiles'] {
  return [...getActivePrecompiles(common)].map(([digits, precompile]) => {
    const bounded: PrecompileFunc = async (input) => {
      if (input.gasLimit <= PRECOMPILE_GAS_MAX) return precompile(input)
      const result = await precompile({ ...input, gasLimit: PRECOMPILE_GAS_MAX })
      if (result.exceptionError?.error === EVMError.errorMessages.OUT_OF_GAS)
        throw new LongPrecompileError(
          `the precompile 0x${digits} needs more than ${PRECOMPILE_GAS_MAX} gas, the most that a call allows`,
        )
      // A failure uses all the gas that was offered.
      return result.exceptionError ? { ...result, executionGasUsed: input.gasLimit } : result
    }
    return { address: `0x${digits}`, function: bounded }
  })
}
