import type { CallResult } from '../chain/types.ts'

/** A storage write demands that more than this is left (EIP-2200), and a call that sends value lends as much. */
const STIPEND_GAS = 2300n
/** An estimate may be this many thousandths above the least gas that works. */
const TOLERANCE_PERMILLE = 15n

/**
 * Searches for the gas limit of a call that succeeded with `gasMax` and used `gasUsed`. The limit can be well above
 * what is used: refunds come only at the end, and each nested call holds back a 64th (EIP-150). The answer is always
 * a limit with which the call was seen to succeed.
 */
export async function searchGasLimit(
  run: (gas: bigint) => Promise<CallResult>,
  { gasUsed, gasMax }: { gasUsed: bigint; gasMax: bigint },
): Promise<bigint> {
  let failing = gasUsed - 1n
  let working = gasMax

  async function attempt(gas: bigint): Promise<void> {
    if (gas <= failing || gas >= working) return
    if ((await run(gas)).status === 'success') working = gas
    else failing = gas
  }

  // Most calls need what they use, or a little more. A refund is at most a fifth of what was spent (EIP-3529).
  const withReserve = (gas: bigint) => ((gas + STIPEND_GAS) * 64n) / 63n
  await attempt(gasUsed)
  await attempt(withReserve(gasUsed))
  await attempt(withReserve((gasUsed * 5n) / 4n))

  while (working - failing > 1n && (working - failing) * 1000n > failing * TOLERANCE_PERMILLE) {
    // The answer is far more often near the lower bound than near the block's limit.
    const middle = (failing + working) / 2n
    await attempt(middle < failing * 2n ? middle : failing * 2n)
  }
  return working
}
