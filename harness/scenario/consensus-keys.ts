import type { Reader } from './reader.ts'
import type { NetworkConfig } from './scenario.ts'
import { count, duration } from './values.ts'

const EPOCH_SLOTS_MIN = 2
/** A slot has to hold the building of a block, its import and the votes for it. */
const SLOT_MS_MIN = 50
const NO_ROUNDS = 'proof of stake has no rounds: a slot lasts blockTime, with a block or without'

/** Each with what proof of stake has in its place. */
const QBFT_KEYS = {
  requestTimeout: NO_ROUNDS,
  maxRequestTimeout: NO_ROUNDS,
  emptyBlockPeriod: 'under proof of stake every slot gets a block: the missSlots step leaves some out',
  blockReward: 'under proof of stake a block mints nothing but its withdrawals',
  beneficiary: 'under proof of stake the tips go to the proposer',
  validatorSelection: 'under proof of stake the join and leave steps change the validators',
  transitions: 'under proof of stake the timing is fixed, and the join and leave steps change the validators',
}

/** Complains of what the `network` section says that its consensus has no use for, and tells whether all fits. */
export function checkFitsConsensus(
  reader: Reader,
  written: Record<string, unknown>,
  consensus: NetworkConfig['consensus'],
): boolean {
  let fits = true
  function refuse(key: string, part: 'key' | 'value', message: string, hint: string): void {
    reader.complain(['network', key], { message, hint }, part)
    fits = false
  }

  if (consensus === 'qbft') {
    if (written.fork === 'amsterdam')
      refuse('fork', 'value', 'amsterdam needs consensus: pos', 'QBFT runs on london to osaka')
    return fits
  }
  for (const [key, hint] of Object.entries(QBFT_KEYS))
    if (key in written) refuse(key, 'key', `"${key}" is a setting of QBFT, and this network has consensus: pos`, hint)
  for (const [key, ours] of Object.entries({ slotsPerEpoch: 'epochLength', slotTime: 'blockTime' }))
    if (key in written) refuse(key, 'key', `"${key}" is called ${ours} here`, 'both kinds of consensus share the name')
  if (written.fork === 'london')
    refuse('fork', 'value', 'london is before the merge', 'proof of stake runs on shanghai or later')
  if ((duration.safeParse(written.blockTime).data ?? SLOT_MS_MIN) < SLOT_MS_MIN)
    refuse('blockTime', 'value', `a slot lasts at least ${SLOT_MS_MIN}ms`, 'by default it lasts 500ms')
  if ((count.safeParse(written.epochLength).data ?? EPOCH_SLOTS_MIN) < EPOCH_SLOTS_MIN)
    refuse('epochLength', 'value', `an epoch has at least ${EPOCH_SLOTS_MIN} slots`, 'by default it has 8')
  return fits
}
