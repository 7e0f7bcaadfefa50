import type { Common } from '@ethereumjs/common'
import {
  EVMError,
  type EVMMockBlockchainInterface,
  type EVMOpts,
  getActivePrecompiles,
  getOpcodesForHF,
  type PrecompileFunc,
} from '@ethereumjs/evm'
import { createVM, type VM } from '@ethereumjs/vm'
import { fromHex, ZERO_HASH } from '../../../base/hex.ts'
import { EvmState } from '../state/evm-state.ts'
import type { StateView } from '../state/types.ts'
import type { AncestorHashes } from './ancestry.ts'

const IDLE_MAX = 8
const JUMPDEST = 0x5b
/** Some milliseconds of the interpreter's work. */
const GAS_PER_PAUSE = 50_000n
/** Entering a frame means reading its whole code, for which the caller pays next to nothing. */
const FRAME_WEIGHT_GAS = 5000n
/** A precompile cannot pause, so a run that pauses lets none use more than this at once. */
const PRECOMPILE_GAS_MAX = 1_000_000n

/** The library's interpreter awaits only microtasks. This lets a long run stop for other work, or be given up. */
export type Pause = () => Promise<void>

interface Meter {
  pause: Pause
  gasSincePause: bigint
}

export class LongPrecompileError extends Error {
  override name = 'LongPrecompileError'
}

/** Before Byzantium the library asks for a root to put in its own receipt, which is thrown away. */
class RootlessState extends EvmState {
  override async getStateRoot(): Promise<Uint8Array> {
    return fromHex(ZERO_HASH)
  }
}

/** A VM of one fork, with the state and the ancestors that it reads. */
export class Machine {
  readonly common: Common
  readonly state: EvmState
  /** Only in a machine that pauses. The others, which execute blocks, pay nothing for the counting. */
  readonly meter: Meter | undefined
  #ancestors: AncestorHashes
  #vm: VM | undefined

  constructor(common: Common, view: StateView, ancestors: AncestorHashes, pause?: Pause) {
    this.common = common
    this.meter = pause && { pause, gasSincePause: 0n }
    this.state = new RootlessState(view)
    this.#ancestors = ancestors
  }

  reset(view: StateView, ancestors: AncestorHashes, pause?: Pause): void {
    if (this.meter && pause) Object.assign(this.meter, { pause, gasSincePause: 0n })
    this.state.reset(view)
    this.#ancestors = ancestors
  }

  /** Made on first use, because most blocks of an idle chain need no EVM. */
  async vm(): Promise<VM> {
    if (this.#vm) return this.#vm
    const blockchain: EVMMockBlockchainInterface = {
      getBlock: async (number) => ({ hash: () => fromHex(this.#ancestors(number)) }),
      putBlock: async () => {},
      shallowCopy: () => blockchain,
    }
    const { common, meter } = this
    const evmOpts = meter && {
      customOpcodes: pausingOpcodes(common, meter),
      customPrecompiles: boundedPrecompiles(common),
    }
    this.#vm = await createVM({ common, stateManager: this.state, blockchain, evmOpts })
    // The EVM listens for a change of fork that never comes, which would keep it alive as long as the shared Common.
    this.common.events.removeAllListeners()
    return this.#vm
  }
}

/** Making a VM builds its opcode tables anew, so machines are used again. Each has one user at a time. */
interface MachinePool {
  take(common: Common, view: StateView, ancestors: AncestorHashes, pause?: Pause): Machine
  /** Only for a machine that threw nothing: an error can leave its journal halfway through a transaction. */
  giveBack(machine: Machine): void
}

export function createMachinePool(): MachinePool {
  const idle: Machine[] = []

  return {
    take(common, view, ancestors, pause) {
      const index = idle.findLastIndex((machine) => machine.common === common && !machine.meter === !pause)
      const [used] = index < 0 ? [] : idle.splice(index, 1)
      used?.reset(view, ancestors, pause)
      return used ?? new Machine(common, view, ancestors, pause)
    },
    giveBack(machine) {
      idle.push(machine)
      if (idle.length > IDLE_MAX) idle.shift()
    },
  }
}

/**
 * Opcodes that count the gas spent and pause at each `GAS_PER_PAUSE`. Only JUMPDEST and those with a variable price
 * count: a run without them has no loop and no call, and is as short as its code.
 */
function pausingOpcodes(common: Common, meter: Meter): EVMOpts['customOpcodes'] {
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
function boundedPrecompiles(common: Common): EVMOpts['customPrecompiles'] {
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
