import { mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs'
import { basename, join } from 'node:path'
import { codeOf, InputError } from '../../../../base/errors.ts'
import type { Hex } from '../../../../base/hex.ts'
import { fileErrorReason, readJsonFile } from '../../../../base/text-file.ts'
import { MANIFEST_FILE, type Manifest, refusal, type SnapshotSource } from '../../snapshot/manifest.ts'
import { isVacant, restoreSnapshot, verifySnapshot } from '../../snapshot/restore.ts'
import { saveSnapshot } from '../../snapshot/save.ts'
import { genesisOfFolder } from '../disk/data-folder.ts'
import { createFile, replaceFile } from '../disk/durable-file.ts'
import { withDataFolder } from './closed-node.ts'

export function snapshotIn(folder: string): SnapshotSource {
  function names(): string[] {
    try {
      return readdirSync(folder)
    } catch (error) {
      const isAbsent = codeOf(error) === 'ENOENT'
      throw refusal(source, isAbsent ? 'does not exist' : `cannot be read: ${fileErrorReason(error)}`)
    }
  }

  const source: SnapshotSource = {
    name: folder,
    manifest() {
      if (!names().includes(MANIFEST_FILE))
        throw refusal(source, `has no ${MANIFEST_FILE}: it is half written, or no snapshot`)
      return readJsonFile(join(folder, MANIFEST_FILE))
    },
    read(file) {
      try {
        return new Uint8Array(readFileSync(join(folder, file)))
      } catch (error) {
        throw refusal(source, `is not whole: cannot read ${file}: ${fileErrorReason(error)}`)
      }
    },
  }
  return source
}

/** Of a snapshot's folder, or the file itself. */
export function manifestAt(path: string): Omit<SnapshotSource, 'read'> {
  return /\.json$/i.test(basename(path)) ? { name: path, manifest: () => readJsonFile(path) } : snapshotIn(path)
}

/** Throws `InputError`, and then leaves nothing of its own in `out`. */
export function saveFolder({ datadir, out }: { datadir: string; out: string }): Promise<Manifest> {
  return withDataFolder(datadir, { genesisHash: genesisOfFolder(datadir), givenFiles: [] }, async ({ disk }) => {
    const written: string[] = []
    try {
      mkdirSync(out, { recursive: true })
      if (readdirSync(out).length > 0) throw new InputError(`${out} is not empty: a snapshot goes into a new folder`)
      return saveSnapshot(disk, (name, content) => {
        if (name === MANIFEST_FILE) replaceFile(join(out, name), new TextDecoder().decode(content), 0o644)
        else createFile(join(out, name), content, 0o644)
        written.push(join(out, name))
      })
    } catch (cause) {
      for (const path of written) rmSync(path, { force: true })
      if (cause instanceof InputError) throw cause
      throw new InputError(`cannot write the snapshot ${out}: ${fileErrorReason(cause)}`, { cause })
    }
  })
}

/** Throws `InputError`; for a snapshot that is not sound, before the data folder is touched. */
export async function restoreFolder(
  folder: string,
  { datadir, digest }: { datadir: string; digest?: Hex },
): Promise<Manifest> {
  const source = snapshotIn(folder)
  const manifest = verifySnapshot(source, { digest })
  await withDataFolder(datadir, { genesisHash: manifest.genesis, givenFiles: [folder] }, async ({ disk }) => {
    if (!isVacant(disk))
      throw new InputError(`the data folder ${datadir} holds a chain already: restore into a new one`)
    await restoreSnapshot(disk, source, manifest)
  })
  return manifest
}
