import { FORKS, type Fork, type ForkActivation, type Genesis } from '../../base/genesis.ts'

export function isAtLeast(fork: Fork, oldest: Fork): boolean {
  return FORKS.indexOf(fork) >= FORKS.indexOf(oldest)
}

export function forkAt({ forks }: Genesis, number: number, timestamp: bigint): Fork {
  const reached = (at: ForkActivation) => ('block' in at ? at.block <= number : at.timestamp <= timestamp)
  return forks.findLast(reached)?.fork ?? 'frontier'
}

/** The fork in force at block 0. */
export function startingFork(genesis: Genesis): Fork {
  return forkAt(genesis, 0, genesis.header.timestamp)
}

/** The last fork that the chain will ever reach. */
export function newestFork({ forks }: Genesis): Fork {
  return forks.at(-1)?.fork ?? 'frontier'
}

/** A later fork that is not here keeps the schedule of the one before it. */
const BLOB_SCHEDULE: Genesis['blobSchedule'] = {
  cancun: { target: 3, max: 6, baseFeeUpdateFraction: 3_338_477n },
  prague: { target: 6, max: 9, baseFeeUpdateFraction: 5_007_716n },
  bpo1: { target: 10, max: 15, baseFeeUpdateFraction: 8_346_193n },
  bpo2: { target: 14, max: 21, baseFeeUpdateFraction: 11_684_671n },
}

/** They change the blob schedule alone, and a chain may go without them. */
const OPTIONAL_FORKS: readonly Fork[] = ['bpo1', 'bpo2']

type ForkSchedule = Pick<Genesis, 'forks' | 'blobSchedule'>

/** Every fork up to `newest` from the start, each named and with its blob schedule, since geth assumes neither. */
export function forksUpTo(newest: Fork, ownSchedule: Genesis['blobSchedule']): ForkSchedule {
  return withBlobSchedule(namesUpTo(newest).map(fromTheStart), ownSchedule)
}

/** The forks of a chain that is merged from the start, with those that its file only implies named too. */
export function spellOutForks(genesis: Genesis): ForkSchedule {
  const forks = namesUpTo(newestFork(genesis)).flatMap((fork) => {
    const implying = genesis.forks.find((activation) => isAtLeast(activation.fork, fork))
    if (!implying || !isAtLeast(fork, 'shanghai')) return [fromTheStart(fork)]
    return implying.fork !== fork && OPTIONAL_FORKS.includes(fork) ? [] : [{ ...implying, fork }]
  })
  return withBlobSchedule(forks, genesis.blobSchedule)
}

function namesUpTo(newest: Fork): Fork[] {
  return FORKS.slice(1, FORKS.indexOf(newest) + 1)
}

function fromTheStart(fork: Fork): ForkActivation {
  return isAtLeast(fork, 'shanghai') ? { fork, timestamp: 0n } : { fork, block: 0 }
}

function withBlobSchedule(forks: ForkActivation[], ownSchedule: Genesis['blobSchedule']): ForkSchedule {
  const blobSchedule: Genesis['blobSchedule'] = {}
  let inForce: Genesis['blobSchedule'][Fork]
  for (const { fork } of forks) {
    inForce = ownSchedule[fork] ?? BLOB_SCHEDULE[fork] ?? inForce
    if (inForce) blobSchedule[fork] = inForce
  }
  return { forks, blobSchedule }
}
