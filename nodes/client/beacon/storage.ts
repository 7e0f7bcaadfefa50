import type { BlockRef } from '../../../base/beacon.ts'
import { InputError } from '../../../base/errors.ts'
import type { Hex } from '../../../base/hex.ts'
import { type Disk, DiskError, type DiskWrite } from '../host/host.ts'
import type { Watermarks } from './core/slashing.ts'
import type { Attestation, Block, Signed, State } from './core/types.ts'
import { decodeJson, encodeJson } from './schemas.ts'
import { bare } from './signatures.ts'

const FORMAT_VERSION = 1
/** By number and root. At and below the finalized block there is one of each number. */
const BLOCKS = 'beacon-blocks'
const RECORDS = 'beacon-records'

interface Records {
  format: number
  /** The state of the finalized block. */
  anchor: State
  watermarks: Watermarks
  [votes: `votes ${Hex}`]: Signed<Attestation>[]
}

const numberKey = (number: number) => String(number).padStart(16, '0')
const blockKey = ({ number, root }: BlockRef) => `${numberKey(number)} ${root}`

/** A beacon node's disk. Only writing a block and `commit` can fail: all else waits in memory for the next of those. */
export class Storage {
  readonly #disk: Disk
  readonly #unwrittenRecords = new Map<string, unknown>()
  readonly #undeletedBlocks = new Set<string>()
  #isClosed = false

  constructor(disk: Disk) {
    this.#disk = disk
    const format = this.read('format')
    if (format === undefined) this.note('format', FORMAT_VERSION)
    else if (format !== FORMAT_VERSION)
      throw new InputError(`the beacon node's data has format ${format}, and this version reads ${FORMAT_VERSION}`, {
        details: ['Use the version that wrote it, or start with an empty data folder.'],
      })
  }

  /** As on disk. */
  read<Key extends keyof Records>(key: Key): Records[Key] | undefined {
    const bytes = this.#disk.get(RECORDS, key)
    return bytes && (decodeJson(bytes) as Records[Key])
  }

  /** Undefined deletes. */
  note<Key extends keyof Records>(key: Key, value: Records[Key] | undefined): void {
    this.#unwrittenRecords.set(key, value)
  }

  putBlock(ref: BlockRef, block: Signed<Block>): void {
    this.#write({ table: BLOCKS, key: blockKey(ref), value: encodeJson(bare(block)) })
  }

  deleteBlock(ref: BlockRef): void {
    this.#undeletedBlocks.add(blockKey(ref))
  }

  /** Resolves when all so far is on disk for good. */
  async commit(): Promise<void> {
    this.#write()
    await this.#disk.sync()
  }

  block(ref: BlockRef): Signed<Block> | undefined {
    const bytes = this.#disk.get(BLOCKS, blockKey(ref))
    return bytes && (decodeJson(bytes) as Signed<Block>)
  }

  /** The blocks of one number, on whatever branch. */
  refsAt(number: number): BlockRef[] {
    return this.#disk
      .range(BLOCKS, { from: numberKey(number), to: numberKey(number + 1) })
      .filter(([key]) => !this.#undeletedBlocks.has(key))
      .map(([key]) => ({ number, root: key.slice(key.indexOf(' ') + 1) as Hex }))
  }

  /** Work that is still under way writes no more. */
  close(): void {
    this.#isClosed = true
  }

  #write(...writes: DiskWrite[]): void {
    if (this.#isClosed) throw new DiskError('the node is stopping')
    const batch = [
      ...[...this.#unwrittenRecords].map(([key, value]) => {
        return { table: RECORDS, key, value: value === undefined ? null : encodeJson(value) }
      }),
      ...[...this.#undeletedBlocks].map((key) => ({ table: BLOCKS, key, value: null })),
      ...writes,
    ]
    if (batch.length > 0) this.#disk.write(batch)
    this.#unwrittenRecords.clear()
    this.#undeletedBlocks.clear()
  }
}
