import type { Common } from '@ethereumjs/common'
import type { EVMMockBlockchainInterface } from '@ethereumjs/evm'
import { createVM, type VM } from '@ethereumjs/vm'
import { fromHex, ZERO_HASH } from '../../../base/hex.ts'
import { EvmState } from '../state/evm-state.ts'
import type { LoggedDraft } from '../state/logged-draft.ts'
import type { AncestorHashes } from './ancestry.ts'
import { exactlyReadingOpcodes } from './exact-reads.ts'
import { boundedPrecompiles, type Meter, type Pause, pausingOpcodes } from './pausing.ts'

const IDLE_MAX = 8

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

  constructor(common: Common, draft: LoggedDraft, ancestors: AncestorHashes, pause?: Pause) {
    this.common = common
    this.meter = pause && { pause, gasSincePause: 0n }
    this.state = new RootlessState(draft)
    this.#ancestors = ancestors
  }

  reset(draft: LoggedDraft, ancestors: AncestorHashes, pause?: Pause): void {
    if (this.meter && pause) Object.assign(this.meter, { pause, gasSincePause: 0n })
    this.state.reset(draft)
    this.#ancestors = ancestors
  }

  async vm(): Promise<VM> {
    if (this.#vm) return this.#vm
    const blockchain: EVMMockBlockchainInterface = {
      getBlock: async (number) => ({ hash: () => fromHex(this.#ancestors(number)) }),
      putBlock: async () => {},
      shallowCopy: () => blockchain,
    }
    const { common, meter } = this
    const evmOpts = meter
      ? { customOpcodes: pausingOpcodes(common, meter), customPrecompiles: boundedPrecompiles(common) }
      : { customOpcodes: exactlyReadingOpcodes(common, this.state) }
    this.#vm = await createVM({ common, stateManager: this.state, blockchain, evmOpts })
    // The EVM listens for a change of fork that never comes, which would keep it alive as long as the shared Common.
    this.common.events.removeAllListeners()
    return this.#vm
  }
}

/** Making a VM builds its opcode tables anew, so machines are used again. Each has one user at a time. */
interface MachinePool {
  take(common: Common, draft: LoggedDraft, ancestors: AncestorHashes, pause?: Pause): Machine
  /** Only for a machine that threw nothing: an error can leave its journal halfway through a transaction. */
  giveBack(machine: Machine): void
}

export function createMachinePool(): MachinePool {
  const idle: Machine[] = []

  return {
    take(common, draft, ancestors, pause) {
      const index = idle.findLastIndex((machine) => machine.common === common && !machine.meter === !pause)
      const [used] = index < 0 ? [] : idle.splice(index, 1)
      used?.reset(draft, ancestors, pause)
      return used ?? new Machine(common, draft, ancestors, pause)
    },
    giveBack(machine) {
      idle.push(machine)
      if (idle.length > IDLE_MAX) idle.shift()
    },
  }
}
