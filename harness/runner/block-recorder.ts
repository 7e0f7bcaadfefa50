import { CannotJudgeError } from '../../base/errors.ts'
import type { Hex } from '../../base/hex.ts'
import type { RpcHeader } from '../history/rpc-objects.ts'
import { ignoreUnreachable } from './errors.ts'
import type { Journal } from './journal.ts'
import { BlockPrunedError, type NodeReader } from './node-reader.ts'

const OTHER_READER_WAIT_MS = 250

/** Records each block once, from the first node that shows it. */
export class BlockRecorder {
  readonly #journal: Journal
  /** Blocks being read from one node, which the others then need not serve in full. */
  readonly #reading = new Set<Hex>()
  readonly #readers: () => NodeReader[]

  /** `readers` are those of the running nodes. */
  constructor(journal: Journal, readers: () => NodeReader[]) {
    this.#readers = readers
    this.#journal = journal
  }

  /** The block as first recorded, which it now is if no other node has served it. Throws if none has it any more. */
  async record(reader: NodeReader, header: RpcHeader | undefined): Promise<RpcHeader | undefined> {
    if (!header) return undefined
    try {
      return await this.#recordFrom(reader, header)
    } catch (error) {
      ignorePruned(error)
    }
    for (const other of this.#readers().filter((each) => each !== reader)) {
      const read = async () => (await other.headerOf(header.hash)) && this.#recordFrom(other, header)
      const first = await read().catch(ignorePruned).catch(ignoreUnreachable)
      if (first) return first
    }
    const number = Number(header.number)
    this.#journal.record({ type: 'missed', number })
    throw new CannotJudgeError(`every running node had pruned block ${number} before chainquake could read it`, {
      details: ['Give some node a longer history, or make one an archive.'],
    })
  }

  async #recordFrom(reader: NodeReader, header: RpcHeader): Promise<RpcHeader | undefined> {
    const { history } = this.#journal
    const { hash } = header
    // The other node may have been paused, so it is not waited for long.
    if (this.#reading.has(hash)) await this.#journal.until(() => !!history.block(hash), OTHER_READER_WAIT_MS)
    if (!history.block(hash)) {
      this.#reading.add(hash)
      const block = await reader.block(header).finally(() => this.#reading.delete(hash))
      if (block && !history.block(hash)) this.#journal.record(block)
    }
    return history.block(hash)?.block
  }

  /** A block on any branch, after those of its ancestors that are not recorded. Nothing, if the node lacks one. */
  async recordBranch(reader: NodeReader, hash: Hex): Promise<void> {
    const newestFirst: RpcHeader[] = []
    for (let wanted = hash; !this.#journal.history.block(wanted); ) {
      const header = await reader.headerOf(wanted)
      if (!header || Number(header.number) >= Number(newestFirst.at(-1)?.number ?? Number.POSITIVE_INFINITY)) return
      newestFirst.push(header)
      wanted = header.parentHash
    }
    for (const header of newestFirst.reverse())
      if (!(await this.#recordFrom(reader, header).catch(ignorePruned))) return
  }
}

function ignorePruned(error: unknown): undefined {
  if (error instanceof BlockPrunedError) return undefined
  throw error
}
