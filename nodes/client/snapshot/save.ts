import { InputError } from '../../../base/errors.ts'
import { type Hex, toHex } from '../../../base/hex.ts'
import { sha256 } from '../../../base/sha256.ts'
import { BODY_TABLES, createRecordReader, numberKey, TABLES } from '../chain/block-records.ts'
import { encodeRlp, type RlpItem } from '../chain/rlp.ts'
import { CHAIN_TABLES, pagesOf } from '../chain/tables.ts'
import type { Disk } from '../host/host.ts'
import { QBFT_MIX_HASH } from '../qbft/hashes.ts'
import { digestOf, MANIFEST_FILE, type Manifest, type ManifestFile, SNAPSHOT_FORMAT_VERSION } from './manifest.ts'

const SEGMENT_BLOCKS = 32
const PART_BYTES_SOFT = 8 * 1024 * 1024
const HEADER_TABLES = [TABLES.headers, TABLES.difficulties]

const encoder = new TextEncoder()
const recordOf = (table: string, key: string, value: Uint8Array): RlpItem => [
  encoder.encode(table),
  encoder.encode(key),
  value,
]
const fileName = (kind: string, number: number) => `${kind}-${String(number).padStart(6, '0')}.rlp`

type Part = Pick<ManifestFile, 'name' | 'blocks'> & { records: RlpItem[] }

/**
 * Each file is an RLP list of table, key and value. The canonical blocks go into files by height, which stay the same
 * from one snapshot to the next. The manifest comes last, so a snapshot that has one is whole. It awaits nothing, and
 * so sees the disk at one moment. Throws `InputError`.
 */
export function saveSnapshot(disk: Disk, write: (name: string, content: Uint8Array) => void): Manifest {
  const records = createRecordReader(disk)
  const [genesis, hash] = [records.genesisHash(), records.pointer('head')]
  const head = hash && records.header(hash)
  if (!genesis || !hash || !head || records.isMarked('restoring'))
    throw new InputError("the node's data holds no whole chain")
  const finalized = head.mixHash === QBFT_MIX_HASH ? head : records.header(records.pointer('finalized') ?? genesis)
  const oldestBlock = records.oldestBody()

  const files: ManifestFile[] = []
  for (const parts of [segments(disk, head.number, oldestBlock), ...CHAIN_TABLES.map((table) => rest(disk, table))])
    for (const { name, blocks, records } of parts) {
      const content = encodeRlp(records)
      write(name, content)
      files.push({ name, bytes: content.length, sha256: toHex(sha256(content)), blocks })
    }
  const content = {
    formatVersion: SNAPSHOT_FORMAT_VERSION,
    dataFormat: records.format() ?? 0,
    genesis,
    block: { number: head.number, hash },
    finalized: finalized?.number ?? 0,
    oldestBlock,
    files,
  } as const
  const manifest = { ...content, digest: digestOf(content) }
  write(MANIFEST_FILE, encoder.encode(`${JSON.stringify(manifest, null, 2)}\n`))
  return manifest
}

function* segments(disk: Disk, head: number, oldestBlock: number): Generator<Part> {
  const records = createRecordReader(disk)
  const read = (table: string, key: string) => {
    const value = disk.get(table, key)
    if (!value) throw new InputError(`the node's data is damaged: table ${table} lacks ${key}`)
    return recordOf(table, key, value)
  }
  function part(kind: string, from: number, to: number, recordsOf: (hash: Hex, number: number) => RlpItem[]): Part {
    const numbers = Array.from({ length: to - from + 1 }, (_, offset) => from + offset)
    return {
      name: fileName(kind, Math.floor(from / SEGMENT_BLOCKS)),
      blocks: [from, to],
      records: numbers.flatMap((number) => recordsOf(records.hashAt(number) ?? '0x', number)),
    }
  }

  for (let from = 0; from <= head; from += SEGMENT_BLOCKS) {
    const to = Math.min(head, from + SEGMENT_BLOCKS - 1)
    yield part('chain-headers', from, to, (hash, number) => [
      read(TABLES.canonical, numberKey(number)),
      ...HEADER_TABLES.map((table) => read(table, hash)),
    ])
    const firstBody = Math.max(from, oldestBlock, 1)
    if (firstBody <= to)
      yield part('chain-bodies', firstBody, to, (hash) => BODY_TABLES.map((table) => read(table, hash)))
  }
}

/** What the segments leave of a table. */
function* rest(disk: Disk, table: string): Generator<Part> {
  if (table === TABLES.canonical) return
  const reader = createRecordReader(disk)
  const isOfBodies = BODY_TABLES.includes(table)
  const isOfBlocks = isOfBodies || HEADER_TABLES.includes(table)
  /** The genesis block's body, which outlasts pruning, is in no segment. */
  function isInSegments(key: string): boolean {
    const number = isOfBlocks ? reader.header(key as Hex)?.number : undefined
    return number !== undefined && (number > 0 || !isOfBodies) && reader.hashAt(number) === key
  }

  let records: RlpItem[] = []
  let bytes = 0
  let count = 0
  for (const page of pagesOf(disk, table))
    for (const [key, value] of page) {
      if (isInSegments(key)) continue
      records.push(recordOf(table, key, value))
      bytes += key.length + value.length
      if (bytes < PART_BYTES_SOFT) continue
      yield { name: fileName(table, count++), records }
      records = []
      bytes = 0
    }
  if (records.length > 0) yield { name: fileName(table, count), records }
}
