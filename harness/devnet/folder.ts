import { existsSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { CannotJudgeError } from '../../base/errors.ts'
import { fileErrorReason } from '../../base/text-file.ts'

export const DEFAULT_NAME = 'default'
export const DEVNET_NAME = /^[a-z0-9][a-z0-9-]{0,79}$/

const ROOT = join('.chainquake', 'devnets')

/** Where one devnet keeps all that it has. It is plain data, so that it can be handed to the daemon. */
export interface DevnetFolder {
  name: string
  path: string
}

const FILES = {
  state: 'devnet.json',
  lease: 'daemon.json',
  genesis: 'genesis.json',
  daemonLog: 'daemon.log',
  prometheus: 'prometheus.yml',
  targets: 'targets.json',
}

export function devnetFolder(name: string): DevnetFolder {
  return { name, path: resolve(ROOT, name) }
}

export function devnetNames(): string[] {
  const entries = existsSync(ROOT) ? onDisk(ROOT, () => readdirSync(ROOT, { withFileTypes: true })) : []
  return entries.flatMap((entry) => (entry.isDirectory() && DEVNET_NAME.test(entry.name) ? [entry.name] : [])).sort()
}

export function fileOf({ path }: DevnetFolder, file: keyof typeof FILES): string {
  return join(path, FILES[file])
}

/** What a user types to apply a command to this devnet. */
export function commandFor({ name }: Pick<DevnetFolder, 'name'>, command: string): string {
  return `chainquake ${command}${name === DEFAULT_NAME ? '' : ` --name ${name}`}`
}

/** Undefined if there is no such file. */
export function readIfThere(path: string): string | undefined {
  return onDisk(path, () => unless('ENOENT', () => readFileSync(path, 'utf8')))
}

/** A reader sees the previous content or this one, and never a part. */
export function replaceFile(path: string, data: unknown, mode?: number): void {
  const draft = `${path}.${process.pid}.tmp`
  onDisk(path, () => {
    writeFileSync(draft, `${JSON.stringify(data, null, 2)}\n`, { mode })
    renameSync(draft, path)
  })
}

export function removePath(path: string): void {
  onDisk(path, () => rmSync(path, { recursive: true, force: true, maxRetries: 5 }))
}

export function onDisk<T>(path: string, work: () => T): T {
  try {
    return work()
  } catch (cause) {
    throw new CannotJudgeError(`cannot use ${path}: ${fileErrorReason(cause)}`, { cause })
  }
}

/** Undefined in place of a system error with this code. */
export function unless<T>(code: string, work: () => T): T | undefined {
  try {
    return work()
  } catch (error) {
    if (error instanceof Error && 'code' in error && error.code === code) return undefined
    throw error
  }
}
