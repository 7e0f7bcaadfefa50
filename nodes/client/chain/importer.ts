import { type Hex, shortHex } from '../../../base/hex.ts'
import type { Execution } from '../execution/block-run.ts'
import type { Usage } from '../host/usage.ts'
import type { StateStore } from '../state/types.ts'
import type { BlockStore, HeadMove } from './block-store.ts'
import { UnknownParentError } from './errors.ts'
import { type ChooseFinalized, planMove } from './fork-choice.ts'
import { createTurns } from './turns.ts'
import type { ForkChoice, HashedBlock } from './types.ts'
import type { Validator } from './validator.ts'

/** Each holds its state layer in memory until the disk has taken it. */
const INSERTING_MAX = 16

/** All that changes the chain. Blocks are validated side by side, and written one at a time. */
interface Importer {
  import(block: HashedBlock): Promise<void>
  insert(block: HashedBlock): Promise<void>
  setForkChoice(choice: ForkChoice): Promise<void>
  /** Runs `work` when the writes asked for so far are over, and before any other. */
  inTurn(work: () => Promise<void>): Promise<void>
  usage(): Usage
}

interface Collaborators {
  blocks: BlockStore
  state: StateStore
  chooseFinalized: ChooseFinalized
  validator: Validator
  stored(hash: Hex): void
  /** Runs before a fork choice that moves the head is written. */
  headChosen(hash: Hex): void
  /** Runs in the step in which the new head begins to show. */
  headMoved(move: HeadMove): void
}

export function createImporter(collaborators: Collaborators): Importer {
  const { blocks, state, chooseFinalized, validator, stored, headChosen, headMoved } = collaborators
  const inserting = new Map<Hex, Promise<void>>()
  const { take: inTurn } = createTurns(1)
  const insertions = createTurns(INSERTING_MAX)

  /** A crash keeps the earlier of two writes, so the state goes first: no stored block is ever without it. */
  function store(block: HashedBlock, execution: Execution, move?: HeadMove): Promise<void> {
    const { hash, header } = block
    state.attach({ number: header.number, hash }, header.parentHash, execution.layer)
    return blocks.commit({ inserted: { block, output: execution }, move }, () => {
      stored(hash)
      if (move) headMoved(move)
    })
  }

  async function extend(block: HashedBlock): Promise<void> {
    const { hash, header } = block
    if (blocks.hashAt(header.number) === hash) return
    const head = blocks.head()
    if (header.parentHash !== head.hash)
      throw new UnknownParentError(
        `block ${header.number} builds on ${shortHex(header.parentHash)}, ` +
          `not on the head ${head.header.number} (${shortHex(head.hash)})`,
      )
    const execution = await validator.validate(block, 'sealed')
    const change = { removed: [], added: [block] }
    await store(block, execution, { head: block, safe: blocks.safe(), finalized: blocks.finalized(), change })
  }

  async function insert(block: HashedBlock): Promise<void> {
    // If the parent fails, that is its own caller's to hear. This block then has an unknown parent.
    await inserting.get(block.header.parentHash)?.catch(() => {})
    await insertions.take(async () => {
      const execution = await validator.validateRest(block)
      await inTurn(async () => {
        if (!blocks.header(block.hash)) await store(block, execution)
      })
    })
  }

  return {
    inTurn,
    usage: () => ({ name: 'blocks being inserted', size: insertions.mostRunning(), limit: INSERTING_MAX }),
    import: (block) => inTurn(() => extend(block)),

    async insert(block) {
      const { hash } = block
      if (blocks.header(hash)) return
      // Callers with one hash share one verdict, and a wrong body must not bring it on the right one.
      validator.checkBody(block)
      const done = inserting.get(hash) ?? insert(block).finally(() => inserting.delete(hash))
      inserting.set(hash, done)
      await done
    },

    setForkChoice: (choice) =>
      inTurn(async () => {
        const move = planMove(blocks, choice, chooseFinalized)
        const isNewHead = move.head.hash !== blocks.head().hash
        if (isNewHead) headChosen(move.head.hash)
        await blocks.commit({ move }, () => isNewHead && headMoved(move))
      }),
  }
}
