import { closeSync, existsSync, fstatSync, openSync, readdirSync, readSync } from 'node:fs'
import { basename, dirname } from 'node:path'
import { z } from 'zod'
import { tryParseJson } from '../../base/try-json.ts'
import type { LogEntry } from '../../reports/terminal/devnet-log.ts'
import { logFileOf } from '../runner/node-logs.ts'
import { onDisk, unless } from './disk.ts'
import type { DevnetFolder } from './folder.ts'

const NEWLINE = 0x0a
const BEGINNING_BYTES = 256

const line = z.looseObject({ time: z.string(), atMs: z.number(), level: z.string(), message: z.string() })

export function nodesWithLogs({ path }: DevnetFolder): string[] {
  const folder = dirname(logFileOf(path, 'any'))
  const files = existsSync(folder) ? onDisk(folder, () => unless('ENOENT', () => readdirSync(folder))) : undefined
  return (files ?? []).flatMap((file) => (file.endsWith('.jsonl') ? [basename(file, '.jsonl')] : [])).sort()
}

/** Reads a devnet's logs from their files, so it needs no daemon. */
export class LogReader {
  readonly #folder: DevnetFolder
  /** By node and file. A file keeps its inode when it is moved aside, and a later one can get the same. */
  readonly #bytesRead = new Map<string, Map<string, number>>()

  constructor(folder: DevnetFolder) {
    this.#folder = folder
  }

  /** The whole lines that it has not given yet, oldest first. */
  readNew(nodes: readonly string[]): LogEntry[] {
    const entries = nodes.flatMap((node) => this.#readNode(node))
    return entries.sort((a, b) => Date.parse(a.time) - Date.parse(b.time) || a.atMs - b.atMs)
  }

  #readNode(node: string): LogEntry[] {
    const path = logFileOf(this.#folder.path, node)
    const before = this.#bytesRead.get(node)
    const after = new Map<string, number>()
    // In this order, a file that is moved aside between the two is met twice rather than missed.
    const texts = [path, `${path}.1`].map((file) =>
      onDisk(file, () => {
        const descriptor = unless('ENOENT', () => openSync(file, 'r'))
        if (descriptor === undefined) return ''
        try {
          const { ino, size } = fstatSync(descriptor)
          const identity = `${ino} ${beginningOf(descriptor)}`
          const start = Math.min(size, after.get(identity) ?? before?.get(identity) ?? 0)
          const bytes = Buffer.alloc(size - start)
          readSync(descriptor, bytes, 0, bytes.length, start)
          const length = bytes.lastIndexOf(NEWLINE) + 1
          after.set(identity, start + length)
          return bytes.toString('utf8', 0, length)
        } finally {
          closeSync(descriptor)
        }
      }),
    )
    this.#bytesRead.set(node, after)
    return texts
      .reverse()
      .flatMap((text) => text.split('\n'))
      .flatMap((text) => entryOf(node, text))
  }
}

function beginningOf(descriptor: number): string | undefined {
  const bytes = Buffer.alloc(BEGINNING_BYTES)
  return bytes.toString('latin1', 0, readSync(descriptor, bytes, 0, bytes.length, 0)).split('\n')[0]
}

/** A daemon that is killed can leave half a line. */
function entryOf(node: string, text: string): LogEntry[] {
  const { data } = line.safeParse(text ? tryParseJson(text) : undefined)
  if (!data) return []
  const { time, atMs, level, message, ...fields } = data
  return [{ node, time, atMs, level, message, fields }]
}
