import { mkdirSync, writeFileSync } from 'node:fs'
import { z } from 'zod'
import { tryParseJson } from '../../base/try-json.ts'
import { currentOwner, isOwnerGone } from '../runtimes/live/owner.ts'
import { onDisk, readIfThere, removePath, replaceFile, unless } from './disk.ts'
import { type DevnetFolder, fileOf } from './folder.ts'

/** The token is all that keeps other users of the machine from the daemon. */
const OWNER_ONLY = 0o600

const lease = z.object({
  owner: z.string().regex(/^[\w.]+$/),
  pid: z.number(),
  control: z.object({ port: z.number().int().min(1).max(65_535), token: z.string().regex(/^\w+$/) }).optional(),
})

/** Who has a devnet: first the command that starts it, and then its daemon, which says how to reach it. */
export type Lease = z.output<typeof lease>

export function readLease(folder: DevnetFolder): Lease | undefined {
  return lease.safeParse(tryParseJson(readIfThere(fileOf(folder, 'lease')) ?? '')).data
}

export function writeLease(folder: DevnetFolder, control?: Lease['control']): void {
  replaceFile(fileOf(folder, 'lease'), ownLease(control), OWNER_ONLY)
}

/** False if a process that may be alive has the devnet. Of several that try at once, one succeeds. */
export function claimLease(folder: DevnetFolder): boolean {
  const path = fileOf(folder, 'lease')
  onDisk(folder.path, () => mkdirSync(folder.path, { recursive: true }))
  if (createOnce(path)) return true
  const holder = readLease(folder)
  // Replacing a file settles no race, but creating one that is named after the dead holder does.
  if (!holder || !isOwnerGone(holder.owner) || !createOnce(`${path}.after-${holder.owner}`)) return false
  writeLease(folder)
  return true
}

/** Unless its data is kept, the whole devnet goes with the lease. */
export function releaseLease(folder: DevnetFolder, { keepData }: { keepData: boolean }): void {
  removePath(keepData ? fileOf(folder, 'lease') : folder.path)
}

function createOnce(path: string): boolean {
  const create = () => {
    writeFileSync(path, JSON.stringify(ownLease()), { flag: 'wx', mode: OWNER_ONLY })
    return true
  }
  return onDisk(path, () => unless('EEXIST', create)) ?? false
}

function ownLease(control?: Lease['control']): Lease {
  return { owner: currentOwner(), pid: process.pid, control }
}
