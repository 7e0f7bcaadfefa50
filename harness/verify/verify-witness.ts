import type { Genesis } from '../../base/genesis.ts'
import { executeBlock } from './execute-block.ts'
import type { FullBlock } from './fees.ts'
import { fieldFaults } from './field-faults.ts'
import { InvalidBlockError } from './invalid-block.ts'
import { describeMissing, type MissingItem, MissingItemError } from './missing-item.ts'
import { StateDraft } from './state-draft.ts'
import { StateStore } from './state-store.ts'
import { WitnessAncestry } from './witness-ancestry.ts'
import { readWitness } from './witness-input.ts'

export interface ItemCounts {
  nodes: number
  codes: number
  headers: number
}

/** Each fault is a phrase that follows the name of the block. */
export type WitnessVerification =
  /** `unused` counts the items that a minimal witness would leave out. */
  | { verdict: 'pass'; faults: []; items: ItemCounts; unused: ItemCounts }
  /** Execution stopped at the first item that it could not do without. */
  | { verdict: 'fail'; cause: 'incomplete'; faults: string[]; missing: MissingItem }
  /** The witness sufficed to show that the block breaks a rule, or that its header is not what execution gives. */
  | { verdict: 'fail'; cause: 'invalid' | 'mismatch'; faults: string[] }

interface WitnessedBlock {
  /** With its transactions in full. */
  block: FullBlock
  /** In any form that `debug_executionWitness` gives. */
  witness: unknown
  /** Only its rules are read. Pass the same object for each block of a chain, and one EVM serves them all. */
  genesis: Genesis
}

/**
 * Executes a block from its witness alone, and compares the result with its header. Throws MalformedError if the
 * witness cannot be read.
 *
 * @example
 * const witness = await rpc('debug_executionWitness', [block.hash])
 * const { verdict, faults } = await verifyWitness({ block, witness, genesis })
 */
export async function verifyWitness({ block, witness, genesis }: WitnessedBlock): Promise<WitnessVerification> {
  const { nodes, codes, headers } = readWitness(witness, genesis)
  const store = new StateStore({ nodes, codes })
  const ancestry = new WitnessAncestry(block, headers)
  try {
    const parent = ancestry.parent()
    const draft = new StateDraft(store, parent.stateRoot)
    const { fields } = await executeBlock(block, { genesis, parent, draft, hashAt: (at) => ancestry.hashAt(at) })
    if (store.gap) throw store.gap
    const faults = fieldFaults(genesis, block, fields)
    if (faults.length > 0) return { verdict: 'fail', cause: 'mismatch', faults }
    const items = { nodes: nodes.length, codes: codes.length, headers: headers.length }
    return { verdict: 'pass', faults: [], items, unused: { ...store.unread, headers: ancestry.unreadCount } }
  } catch (thrown) {
    // If the EVM swallowed a failed read, whatever came after it means nothing.
    const error = store.gap ?? thrown
    if (error instanceof InvalidBlockError)
      return { verdict: 'fail', cause: 'invalid', faults: [`is invalid: ${error.message}`] }
    if (!(error instanceof MissingItemError)) throw error
    const faults = [`has a witness that lacks ${describeMissing(error.item, block)}`]
    return { verdict: 'fail', cause: 'incomplete', faults, missing: error.item }
  }
}
