import { randomBytes } from 'node:crypto'
import { existsSync } from 'node:fs'
import secp256k1 from 'secp256k1'
import { InputError } from '../../../base/errors.ts'
import { fromHex } from '../../../base/hex.ts'
import { fileErrorReason, readTextFile } from '../../../base/text-file.ts'
import { createFile, replaceFile } from './disk/durable-file.ts'

// No message here shows what a file holds: a key with one wrong character is still a secret.

const SECRET = /^(?:0x)?([0-9a-f]{64})$/i
const OWNER_ONLY = 0o600

/** 32 bytes in hex, with or without `0x` and a line end. */
export function readSecretFile(path: string): Uint8Array {
  if (/^(0x)?[0-9a-f]{48,}$/i.test(path.trim()) && !existsSync(path))
    throw new InputError('a secret was given in place of a path: save it in a file, and name that file')
  const digits = SECRET.exec(readTextFile(path, { mebibytesMax: 1 }).trim())?.[1]
  if (!digits) throw new InputError(`${path} does not hold a secret: expected 64 hex digits, with or without 0x`)
  return fromHex(`0x${digits}`)
}

export function readKeyFile(path: string): Uint8Array {
  const key = readSecretFile(path)
  if (!secp256k1.privateKeyVerify(key))
    throw new InputError(`${path} does not hold a secp256k1 key: the number is zero, or not below the curve's order`)
  return key
}

export function generateKeyFile(path: string): void {
  try {
    createFile(path, newSecret(), OWNER_ONLY)
  } catch (cause) {
    const reason = existsSync(path) ? 'it exists, and a key is never overwritten' : fileErrorReason(cause)
    throw new InputError(`cannot write ${path}: ${reason}`, { cause })
  }
}

/** For a file in the locked data folder, which no other process makes at the same time. Gives its path. */
export function ensureSecretFile(path: string): string {
  try {
    if (!existsSync(path)) replaceFile(path, newSecret(), OWNER_ONLY)
    return path
  } catch (cause) {
    throw new InputError(`cannot write ${path}: ${fileErrorReason(cause)}`, { cause })
  }
}

/** Without a prefix, as geth and reth read it. All but one in 2^127 of these are valid keys. */
function newSecret(): string {
  return randomBytes(32).toString('hex')
}
