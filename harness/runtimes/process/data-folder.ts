import { lstat, mkdir, mkdtemp, readdir, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { CannotJudgeError, messageOf } from '../../../base/errors.ts'
import { currentOwner, isOwnerGone } from '../live/owner.ts'
import type { DataStore } from '../runtime.ts'

const TEMPORARY = /^chainquake-nodes-([^-]+)-\w{6}$/

/** The folder for the data and keys of one cluster, which only this user can read. */
export async function createDataFolder(store: DataStore | undefined): Promise<string> {
  try {
    if (!store) return await mkdtemp(resolve(tmpdir(), `chainquake-nodes-${currentOwner()}-`))
    await mkdir(folderIn(store), { recursive: true, mode: 0o700 })
    return folderIn(store)
  } catch (error) {
    throw new CannotJudgeError(`cannot make a folder for the nodes' data: ${messageOf(error)}`, { cause: error })
  }
}

export function removeFolder(folder: string): Promise<void> {
  return rm(folder, { recursive: true, force: true, maxRetries: 5 })
}

/** Removes the temporary folders of this user's harnesses that are gone, and what the store holds. */
export async function sweepDataFolders(discard: DataStore | undefined): Promise<string[]> {
  const removed: string[] = []
  for (const name of await readdir(tmpdir()).catch(() => [])) {
    const owner = TEMPORARY.exec(name)?.[1]
    const folder = join(tmpdir(), name)
    if (!owner || !isOwnerGone(owner) || !(await isOwnFolder(folder))) continue
    // What another run left must not fail this one. The next sweep tries again.
    await removeFolder(folder).then(
      () => removed.push(folder),
      () => undefined,
    )
  }
  if (discard && (await lstat(folderIn(discard)).catch(() => undefined))) {
    await removeFolder(folderIn(discard)).catch((error) => {
      throw new CannotJudgeError(`cannot remove the nodes' data: ${messageOf(error)}`, { cause: error })
    })
    removed.push(folderIn(discard))
  }
  return removed.map((folder) => `folder ${folder}`)
}

/** The store's folder holds other things too, which are not ours to remove. */
function folderIn({ folder }: DataStore): string {
  return resolve(folder, 'process-data')
}

async function isOwnFolder(path: string): Promise<boolean> {
  const stats = await lstat(path).catch(() => undefined)
  return stats?.isDirectory() === true && stats.uid === process.getuid?.()
}
