import { type BeaconConfig, epochOf, slotAt } from '../../../../base/beacon.ts'
import { boundariesAt, checkpointOf } from './casper.ts'
import type { ForkChoice } from './fork-choice.ts'
import type { Watermarks } from './slashing.ts'
import type { Attestation } from './types.ts'

/**
 * A validator's one vote of the epoch, if its time has come. Only a vote whose source is the epoch before can finalize,
 * so it waits for the block that justifies that one. Failing that, it votes late, when most agree on the target.
 */
export function dueAttestation(
  config: BeaconConfig,
  choice: ForkChoice,
  { nowMs, marks }: { nowMs: number; marks: Watermarks },
): Attestation | undefined {
  const slot = slotAt(config, nowMs)
  const epoch = epochOf(config, slot)
  const head = choice.head()
  const { justified } = choice
  const target = checkpointOf(boundariesAt(config, head, slot), epoch)
  if (!target || head.point.slot > slot || Math.max(justified.epoch, marks.targetEpoch) >= epoch) return undefined

  const slotsLeft = (epoch + 1) * config.slotsPerEpoch - (nowMs - config.genesisTimeMs) / config.slotMs
  const hasBlock = epochOf(config, head.point.slot) === epoch
  const isDue = justified.epoch === epoch - 1 || slotsLeft <= (hasBlock ? config.slotsPerEpoch : 1) / 2
  if (!isDue) return undefined
  // After wipes of a third, finality can rule out a checkpoint that was justified. Those who have voted from it keep
  // its epoch as their source, since a lower one would surround that vote and they could never vote again.
  const source = { epoch: Math.max(justified.epoch, marks.sourceEpoch), root: justified.root }
  return { slot, head: head.point.root, link: { source, target: { epoch, root: target.point.root } } }
}
