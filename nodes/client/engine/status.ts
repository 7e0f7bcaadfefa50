import type { PayloadStatus } from '../../../base/engine-api.ts'
import type { Hex } from '../../../base/hex.ts'

export const SYNCING: PayloadStatus = { status: 'SYNCING', latestValidHash: null, validationError: null }

export function valid(hash: Hex): PayloadStatus {
  return { status: 'VALID', latestValidHash: hash, validationError: null }
}

export function invalid(validationError: string, latestValidHash: Hex | null = null): PayloadStatus {
  return { status: 'INVALID', latestValidHash, validationError }
}
