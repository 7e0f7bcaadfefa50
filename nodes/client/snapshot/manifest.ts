import { z } from 'zod'
import { InputError } from '../../../base/errors.ts'
import { type Hex, isHexData, toHex } from '../../../base/hex.ts'
import { schemaFlaw } from '../../../base/schema-flaw.ts'
import { sha256 } from '../../../base/sha256.ts'

export const MANIFEST_FILE = 'manifest.json'
export const SNAPSHOT_FORMAT_VERSION = 1

const hash = z.custom<Hex>((value) => isHexData(value, 32), 'expected a hash')
const count = z.int().min(0)

const contentSchema = z.object({
  formatVersion: z.literal(SNAPSHOT_FORMAT_VERSION),
  /** Of the node's data. */
  dataFormat: count,
  genesis: hash,
  block: z.object({ number: count, hash }),
  finalized: count,
  /** The oldest that has its body. */
  oldestBlock: count,
  files: z.array(
    z.object({
      name: z.string().regex(/^[a-z][a-z-]*-\d{6,}\.rlp$/, 'expected the name of a part of a snapshot'),
      bytes: count,
      sha256: hash,
      /** The first and the last, in a file of blocks. */
      blocks: z.tuple([count, count]).optional(),
    }),
  ),
})
const manifestSchema = contentSchema.extend({ digest: hash })

export type Manifest = z.output<typeof manifestSchema>
export type ManifestFile = Manifest['files'][number]

/** A snapshot, wherever it lies. Both throw `InputError` for a file that is not there. */
export interface SnapshotSource {
  name: string
  /** As JSON. */
  manifest(): unknown
  read(file: string): Uint8Array
}

/** Over all else in the manifest, with the keys in the order of the schema. */
export function digestOf(content: z.input<typeof contentSchema>): Hex {
  return toHex(sha256(new TextEncoder().encode(JSON.stringify(contentSchema.parse(content)))))
}

/** Throws `InputError`. Its digest is not checked. */
export function parseManifest(source: Omit<SnapshotSource, 'read'>): Manifest {
  const json = source.manifest()
  const version = z.object({ formatVersion: z.number() }).safeParse(json).data?.formatVersion ?? 0
  if (version > SNAPSHOT_FORMAT_VERSION)
    throw refusal(source, `has format ${version}, and this version reads format ${SNAPSHOT_FORMAT_VERSION}`)
  if (version === 0) throw refusal(source, 'has a damaged manifest: it names no formatVersion')
  const { data, error } = manifestSchema.safeParse(json)
  if (error) throw refusal(source, `has a damaged manifest: ${schemaFlaw(error)}`)
  return data
}

export function refusal({ name }: Pick<SnapshotSource, 'name'>, flaw: string): InputError {
  return new InputError(`the snapshot ${name} ${flaw}`)
}
