import { closeSync, openSync, rmSync, statSync, writeSync } from 'node:fs'
import { constants } from 'node:os'
import { dirname } from 'node:path'
import { open, type RootDatabase } from 'lmdb'
import { codeOf, InputError, messageOf } from '../../../../base/errors.ts'
import { DiskError } from '../host.ts'
import type { DurableStore } from './buffered-disk.ts'
import { syncPath } from './durable-file.ts'

const MEBIBYTE = 1024 * 1024
/** Address space only. LMDB maps more when the file outgrows it. */
const FIRST_MAP_BYTES = 256 * MEBIBYTE
/** Each commit is one explicit batch, and starts at once. */
const EAGER_BATCHES = { eventTurnBatching: false, txnStartThreshold: 0 }
const { EDQUOT, EFBIG, EIO, ENOSPC } = constants.errno

/**
 * LMDB in its plain mode: a commit flushes the new pages, and only then writes and flushes the page that points to
 * them, all on the library's writer thread. Its synchronous transactions are of no use here. They flush on the
 * calling thread, even with `overlappingSync`, unless `noSync` is set, and then a power cut can corrupt the file.
 */
export function openLmdbStore(file: string): DurableStore {
  const database = openDatabase(file)
  return {
    get(key) {
      const value = database.getBinary(keyBytes(key))
      return value && plainBytes(value)
    },

    *entries(from, to) {
      for (const { key, value } of database.getRange({ start: keyBytes(from), end: keyBytes(to) }))
        yield [Buffer.from(key).toString('latin1'), plainBytes(value)]
    },

    async commit(changes) {
      try {
        await database.batch(() => {
          for (const [key, value] of changes) {
            if (value) database.put(keyBytes(key), value)
            else database.remove(keyBytes(key))
          }
        })
      } catch (error) {
        const cause = await causeOf(error)
        const message = `cannot write to ${file}: ${messageOf(cause)}`
        throw isOutOfRoom(cause, file) ? new DiskError(message, { cause }) : new Error(message, { cause })
      }
      database.resetReadTxn()
    },

    close: () => database.close(),
  }
}

function openDatabase(file: string): RootDatabase<Uint8Array, Uint8Array> {
  try {
    // LMDB maps its lock file, and a write to that on a full disk ends the process with SIGBUS.
    if (!canGrow(file)) throw new Error('the disk has no room')
    const database = open<Uint8Array, Uint8Array>(file, {
      noSubdir: true,
      encoding: 'binary',
      keyEncoding: 'binary',
      mapSize: FIRST_MAP_BYTES,
      overlappingSync: false,
      ...EAGER_BATCHES,
    })
    // The file may be new, or a process killed within a commit may have left it readable and not yet flushed.
    syncPath(file)
    syncPath(dirname(file))
    return database
  } catch (cause) {
    throw new InputError(`cannot open the database ${file}: ${messageOf(cause)}`, { cause })
  }
}

function keyBytes(key: string): Buffer {
  return Buffer.from(key, 'latin1')
}

/** The library hands out copies, but as Buffers, whose `slice` shares memory where a Uint8Array's copies. */
function plainBytes({ buffer, byteOffset, length }: Uint8Array): Uint8Array {
  return new Uint8Array(buffer, byteOffset, length)
}

/** The library tells why a commit failed by a second promise, which rejects. */
async function causeOf(error: unknown): Promise<unknown> {
  if (!(error instanceof Error && 'commitError' in error)) return error
  return Promise.resolve(error.commitError).catch((cause: unknown) => cause)
}

/** LMDB reports a write that ran out of room part of the way through as EIO, just like a flush that failed. */
function isOutOfRoom(error: unknown, file: string): boolean {
  const code = codeOf(error)
  return code === EIO ? !canGrow(file) : code === ENOSPC || code === EDQUOT || code === EFBIG
}

/** Tries it on a sparse file of the same length, since free space says nothing of quotas and size limits. */
function canGrow(file: string): boolean {
  const probe = `${file}-probe`
  let descriptor: number | undefined
  try {
    descriptor = openSync(probe, 'w')
    const end = statSync(file, { throwIfNoEntry: false })?.size ?? 0
    return writeSync(descriptor, new Uint8Array(MEBIBYTE), 0, MEBIBYTE, end) === MEBIBYTE
  } catch (error) {
    return !['ENOSPC', 'EDQUOT', 'EFBIG'].includes(String(codeOf(error)))
  } finally {
    if (descriptor !== undefined) closeSync(descriptor)
    rmSync(probe, { force: true })
  }
}
