import { type Hex, toHex } from '../../../base/hex.ts'
import { sha256 } from '../../../base/sha256.ts'
import { createRecordReader, FORMAT_VERSION, formatWrite, markWrite, TABLES } from '../chain/block-records.ts'
import { DecodeError } from '../chain/errors.ts'
import { decodeRlp, readBytes, readList, UNBOUNDED } from '../chain/rlp.ts'
import { CHAIN_TABLES, pagesOf } from '../chain/tables.ts'
import type { Disk, DiskWrite } from '../host/host.ts'
import { digestOf, type Manifest, type ManifestFile, parseManifest, refusal, type SnapshotSource } from './manifest.ts'

const decoder = new TextDecoder()

/** Reads all of a snapshot. Throws `InputError` unless it is whole, unaltered and what is `expected`. */
export function verifySnapshot(source: SnapshotSource, expected: { genesis?: Hex; digest?: Hex } = {}): Manifest {
  const manifest = parseManifest(source)
  const { genesis, digest, dataFormat, block, files } = manifest
  if (digestOf(manifest) !== digest) throw refusal(source, 'has a manifest that was altered: its digest does not match')
  if (digest !== (expected.digest ?? digest)) throw refusal(source, `has the digest ${digest}, not ${expected.digest}`)
  if (genesis !== (expected.genesis ?? genesis))
    throw refusal(source, `is of another chain: it has the genesis ${genesis}, not ${expected.genesis}`)
  if (dataFormat > FORMAT_VERSION)
    throw refusal(source, `holds data of format ${dataFormat}, and this version reads format ${FORMAT_VERSION}`)

  const meta = new Map<string, Uint8Array | null>()
  for (const file of files)
    for (const { table, key, value } of writesIn(source, file)) if (table === TABLES.meta) meta.set(key, value)
  const records = createRecordReader({ get: (_table, key) => meta.get(key) ?? undefined })
  if (records.genesisHash() !== genesis || records.pointer('head') !== block.hash)
    throw refusal(source, `does not hold block ${block.number} of the chain that its manifest names`)
  return manifest
}

/** Whether a snapshot may be restored onto this disk: it has no chain, or half a snapshot. */
export function isVacant(disk: Disk): boolean {
  const records = createRecordReader(disk)
  return records.genesisHash() === undefined || records.isMarked('restoring')
}

/** Of a snapshot that is verified. No node opens the disk until the last batch, whenever a crash comes. */
export async function restoreSnapshot(disk: Disk, source: SnapshotSource, { files }: Manifest): Promise<void> {
  const mark = markWrite('restoring', true)
  const isMark = ({ table, key }: DiskWrite) => table === mark.table && key === mark.key
  disk.write([mark])
  for (const table of CHAIN_TABLES)
    for (const page of pagesOf(disk, table))
      disk.write(page.map(([key]) => ({ table, key, value: null })).filter((write) => !isMark(write)))
  for (const file of files) {
    // An older version, which does not know the mark, is kept out by the format.
    disk.write([...writesIn(source, file), formatWrite()])
    await disk.sync()
  }
  disk.write([markWrite('restoring', false), markWrite('archived', false)])
  await disk.sync()
}

/** The hash is checked at each reading, so a file cannot change between two. */
function writesIn(source: SnapshotSource, { name, bytes, sha256: sum }: ManifestFile): DiskWrite[] {
  const content = source.read(name)
  if (content.length !== bytes)
    throw refusal(source, `is not whole: ${name} has ${content.length} bytes, and its manifest says ${bytes}`)
  if (toHex(sha256(content)) !== sum)
    throw refusal(source, `was altered: ${name} does not have the hash in its manifest`)
  try {
    return readList(decodeRlp(content, name, UNBOUNDED), name).map((record) => {
      const [table, key, value] = readList(record, 'a record', 3).map((item) => readBytes(item, 'a field'))
      const write = { table: decoder.decode(table), key: decoder.decode(key), value: value ?? null }
      if (!CHAIN_TABLES.includes(write.table) || !/^[!-~]{1,500}$/.test(write.key))
        throw new DecodeError('a record is none that a chain has')
      return write
    })
  } catch (error) {
    throw error instanceof DecodeError ? refusal(source, `is damaged in ${name}: ${error.message}`) : error
  }
}
