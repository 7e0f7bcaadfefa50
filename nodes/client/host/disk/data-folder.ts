import { existsSync, mkdirSync, readdirSync, statSync } from 'node:fs'
import { dirname, join, resolve, sep } from 'node:path'
import { z } from 'zod'
import { codeOf, InputError } from '../../../../base/errors.ts'
import { type Hex, isHexData } from '../../../../base/hex.ts'
import { fileErrorReason, readJsonFile } from '../../../../base/text-file.ts'
import { FORMAT_VERSION } from '../../chain/block-records.ts'
import { DRAFT_SUFFIX, replaceFile, syncPath } from './durable-file.ts'
import { type FolderLock, isLockFile, lockFolder } from './folder-lock.ts'

const LABEL_FILE = 'chainquake.json'
/** What a fresh volume holds, and what a crash in the first start leaves. */
const HARMLESS_NAMES = ['lost+found', LABEL_FILE + DRAFT_SUFFIX]

/** A later format may drop anything but its number. */
const labelSchema = z.object({ format: z.int().positive(), genesis: z.unknown().optional() })

export interface Claim {
  genesisHash: Hex
  /** The genesis and key files that the node was given. A folder that holds only these counts as empty. */
  givenFiles: readonly string[]
}

/** Makes the folder if need be, and locks it. Throws `InputError`, having changed nothing in a folder that it refuses. */
export async function claimDataFolder(folder: string, claim: Claim): Promise<FolderLock> {
  let lock: FolderLock | undefined
  try {
    if (existsSync(folder)) inspect(folder, claim)
    else create(folder)
    lock = await lockFolder(folder)
    if (!lock) throw refusal(folder, 'is in use by another node')
    // Another node may have come and gone since the first look.
    if (inspect(folder, claim) === 'empty') {
      const label = { format: FORMAT_VERSION, genesis: claim.genesisHash }
      replaceFile(join(folder, LABEL_FILE), `${JSON.stringify(label)}\n`, 0o644)
    }
    return lock
  } catch (cause) {
    await lock?.release()
    throw cause instanceof InputError ? cause : unusable(folder, cause)
  }
}

/** The genesis hash of a folder that must hold a chain already. Throws `InputError`. */
export function genesisOfFolder(folder: string): Hex {
  if (!namesIn(folder).includes(LABEL_FILE)) throw refusal(folder, `holds no node's data: it has no ${LABEL_FILE}`)
  const genesis = labelSchema.safeParse(readJsonFile(join(folder, LABEL_FILE))).data?.genesis
  if (!isHexData(genesis, 32)) throw refusal(folder, `has a ${LABEL_FILE} that names no genesis`)
  return genesis
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder)
  } catch (cause) {
    const isAbsent = codeOf(cause) === 'ENOENT'
    throw isAbsent ? refusal(folder, "holds no node's data: it does not exist") : unusable(folder, cause)
  }
}

/** One level at a time, since each new name has to be synced in its parent. */
function create(folder: string): void {
  const parent = dirname(resolve(folder))
  if (!existsSync(parent)) create(parent)
  try {
    mkdirSync(folder)
  } catch (error) {
    // Nodes that start together often share a parent.
    if (!existsSync(folder)) throw error
  }
  syncPath(parent)
}

function inspect(folder: string, { genesisHash, givenFiles }: Claim): 'empty' | 'ours' {
  if (!statSync(folder).isDirectory()) throw refusal(folder, 'is a file, not a folder')
  const names = readdirSync(folder).sort()
  if (!names.includes(LABEL_FILE)) {
    const isGiven = (name: string) =>
      givenFiles.some((file) => (resolve(file) + sep).startsWith(resolve(folder, name) + sep))
    const foreign = names.find((name) => !HARMLESS_NAMES.includes(name) && !isLockFile(name) && !isGiven(name))
    if (foreign === undefined) return 'empty'
    throw refusal(folder, `is not empty and not chainquake's: it holds ${JSON.stringify(foreign)} and no ${LABEL_FILE}`)
  }
  const label = labelSchema.safeParse(readJsonFile(join(folder, LABEL_FILE))).data
  if (!label) throw refusal(folder, `has a ${LABEL_FILE} that names no format`)
  if (label.format > FORMAT_VERSION)
    throw refusal(folder, `has the newer format ${label.format}, and this version reads format ${FORMAT_VERSION}`)
  if (label.genesis !== genesisHash)
    throw refusal(folder, `belongs to another genesis: it has ${label.genesis}, and --chain gives ${genesisHash}`)
  return 'ours'
}

function unusable(folder: string, cause: unknown): InputError {
  return new InputError(`cannot use the data folder ${folder}: ${fileErrorReason(cause)}`, { cause })
}

function refusal(folder: string, problem: string): InputError {
  return new InputError(`the data folder ${folder} ${problem}`)
}
