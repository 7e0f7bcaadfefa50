import { FORKS, type Fork, type ForkActivation, type Genesis } from '../../base/genesis.ts'

export function isAtLeast(fork: Fork, oldest: Fork): boolean {
  return FORKS.indexOf(fork) >= FORKS.indexOf(oldest)
}

/** The fork in force at block 0. */
export function startingFork({ forks, header }: Genesis): Fork {
  const reached = (at: ForkActivation) => ('block' in at ? at.block === 0 : at.timestamp <= header.timestamp)
  return forks.findLast(reached)?.fork ?? 'frontier'
}

const BLOB_SCHEDULE: Genesis['blobSchedule'] = {
  cancun: { target: 3, max: 6, baseFeeUpdateFraction: 3_338_477n },
  prague: { target: 6, max: 9, baseFeeUpdateFraction: 5_007_716n },
  osaka: { target: 6, max: 9, baseFeeUpdateFraction: 5_007_716n },
}

/** Every fork up to `newest` from the start, each named and with its blob schedule, since geth assumes neither. */
export function forksUpTo(newest: Fork, ownSchedule: Genesis['blobSchedule']): Pick<Genesis, 'forks' | 'blobSchedule'> {
  const names = FORKS.slice(1, FORKS.indexOf(newest) + 1)
  const blobSchedule: Genesis['blobSchedule'] = {}
  for (const fork of names) {
    const entry = ownSchedule[fork] ?? BLOB_SCHEDULE[fork]
    if (entry) blobSchedule[fork] = entry
  }
  return {
    forks: names.map((fork) => (isAtLeast(fork, 'shanghai') ? { fork, timestamp: 0n } : { fork, block: 0 })),
    blobSchedule,
  }
}
