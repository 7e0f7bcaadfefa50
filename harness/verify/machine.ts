import type { Common } from '@ethereumjs/common'
import type { EVMMockBlockchainInterface } from '@ethereumjs/evm'
import { createBlockLevelAccessList } from '@ethereumjs/util'
import { createVM, type VM } from '@ethereumjs/vm'
import { fromHex, type Hex } from '../../base/hex.ts'
import { MissingItemError } from './missing-item.ts'
import { OracleState } from './oracle-state.ts'
import { protocolOpcodes } from './protocol-reads.ts'
import type { StateDraft } from './state-draft.ts'

/** The hash of the ancestor with this number, for BLOCKHASH. */
export type HashAt = (number: number) => Hex

export interface Machine {
  vm: VM
  state: OracleState
  ancestry: { hashAt: HashAt }
}

const idleMachines = new WeakMap<Common, Machine[]>()

/**
 * Lends an EVM on this draft. Making one costs more than most blocks, so it is kept for the next, unless the work
 * throws and leaves it in the middle of a call.
 */
export async function withMachine<Result>(
  { common, draft, hashAt }: { common: Common; draft: StateDraft; hashAt: HashAt },
  work: (machine: Machine) => Promise<Result>,
): Promise<Result> {
  const idle = idleMachines.get(common) ?? []
  idleMachines.set(common, idle)
  const machine = idle.pop() ?? (await createMachine(common, draft, hashAt))
  machine.state.draft = draft
  machine.state.originalStorageCache.clear()
  machine.ancestry.hashAt = hashAt
  machine.vm.evm.journal.cleanJournal()
  if (common.isActivatedEIP(7928)) machine.vm.evm.blockLevelAccessList = createBlockLevelAccessList()
  try {
    const result = await work(machine)
    idle.push(machine)
    return result
  } catch (error) {
    if (error instanceof MissingItemError) error.item.step ??= draft.step
    throw error
  }
}

/** What follows belongs to this EIP-7928 index. */
export function enterStep({ vm, state }: Machine, step: number): void {
  state.draft.step = step
  if (vm.evm.blockLevelAccessList) vm.evm.blockLevelAccessList.blockAccessIndex = step
}

async function createMachine(common: Common, draft: StateDraft, hashAt: HashAt): Promise<Machine> {
  const state = new OracleState(draft)
  const ancestry = { hashAt }
  const blockchain: EVMMockBlockchainInterface = {
    async getBlock(number) {
      const hash = fromHex(ancestry.hashAt(number))
      return { hash: () => hash }
    },
    putBlock: async () => {},
    shallowCopy: () => blockchain,
  }
  const evmOpts = { customOpcodes: protocolOpcodes(common) }
  return { state, ancestry, vm: await createVM({ common, stateManager: state, blockchain, evmOpts }) }
}
