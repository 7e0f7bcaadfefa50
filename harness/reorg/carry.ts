import type { ImportOutcome, RootedPoint } from '../../base/beacon.ts'
import { named } from '../checks/block-report.ts'
import type { Devnet } from '../runner/devnet.ts'
import { ExpectationError } from '../runner/errors.ts'
import { ask } from './calls.ts'

/** Hands a node the blocks that it lacks up to `tip`, by RPC and so past any faulty link. Returns why it could not. */
export async function carry(net: Devnet, tip: RootedPoint, { from, to }: { from: string; to: string }) {
  let blocks: unknown[] = []
  for (let knownBefore = ''; ; ) {
    const imported = await ask<ImportOutcome>(net, to, 'beacon_importBlocks', [tip.root, blocks])
    if (imported.failure !== undefined) return imported.failure
    const { hasTip, known, objection } = imported.result
    if (hasTip) return undefined
    if (objection)
      throw new ExpectationError(`${to} calls a block invalid that ${from} has executed, at or below ${named(tip)}`, {
        details: [objection],
      })
    if (JSON.stringify(known) === knownBefore) return `${to} did not take the branch of ${named(tip)} from ${from}`
    knownBefore = JSON.stringify(known)

    const served = await ask<unknown[]>(net, from, 'beacon_getBlocks', [tip.root, known])
    if (served.failure !== undefined) return served.failure
    blocks = served.result
  }
}
