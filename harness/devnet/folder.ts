import { existsSync, readdirSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { onDisk } from './disk.ts'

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
