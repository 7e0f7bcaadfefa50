import type { Fork } from '../../../base/genesis.ts'
import type { BlockPosition, ChainSpec } from '../chain/types.ts'
import { unsupportedFork } from './errors.ts'

/** For each method, the fork at which each version begins, from V1 on. A version ends where the next begins. */
const FIRST_FORKS = {
  newPayload: ['paris', 'shanghai', 'cancun', 'prague', 'amsterdam'],
  forkchoiceUpdated: ['paris', 'shanghai', 'cancun', 'amsterdam'],
  getPayload: ['paris', 'shanghai', 'cancun', 'prague', 'osaka', 'amsterdam'],
} satisfies Record<string, Fork[]>

type VersionedMethod = keyof typeof FIRST_FORKS

export function versionsOf(method: VersionedMethod): number[] {
  return FIRST_FORKS[method].map((_, index) => index + 1)
}

function versionAt(spec: ChainSpec, method: VersionedMethod, position: BlockPosition): number {
  return FIRST_FORKS[method].findLastIndex((fork) => spec.isActive(fork, position)) + 1
}

/** Throws -38005 unless this version is for a block at that position. V2 also stands in for V1. */
export function requireVersion(spec: ChainSpec, method: VersionedMethod, version: number, position: BlockPosition) {
  const fitting = versionAt(spec, method, position)
  if (version === fitting || (version === 2 && fitting === 1)) return
  throw unsupportedFork(
    `timestamp ${position.timestamp} is in ${spec.forkAt(position)}, which takes engine_${method}V${fitting}, not V${version}`,
  )
}
