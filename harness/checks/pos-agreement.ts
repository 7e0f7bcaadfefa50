import type { BeaconConfig } from '../../base/beacon.ts'
import { formatDuration } from '../../base/duration.ts'
import { byzantineValidators, originalName } from '../history/byzantine.ts'
import { Conditions } from '../history/conditions.ts'
import type { BlockId } from '../history/entries.ts'
import type { History } from '../history/history.ts'
import { named } from './block-report.ts'
import type { Findings } from './check.ts'

/** Under proof of stake nodes may differ for a time, but never in what is finalized, and not once the faults have ended. */
export function judgePosAgreement(history: History, beacon: BeaconConfig, findings: Findings): void {
  findings.examine(history.all('commit').length)
  const conflict = firstConflict(history)
  const excuse = excuseForConflict(history, beacon)
  if (excuse && !findings.expectsViolation) findings.inconclusive(excuse)
  else if (conflict) findings.violation(conflict.message, conflict.where)
  else judgeEnding(history, findings)
}

/** Says so if two branches were finalized where the protocol allows for that. It promises nothing from there on. */
export function excuseForConflict(history: History, beacon: BeaconConfig): string | undefined {
  const conflict = firstConflict(history)
  const forgetful = conflict && forgetfulValidators(history, beacon, conflict.where.atMs)
  return forgetful && `${conflict.message}; but ${forgetful}`
}

function firstConflict(history: History) {
  let highest: (BlockId & { node: string }) | undefined
  for (const { node, finalized, atMs } of history.all('checkpoints')) {
    if (!finalized) continue
    const claim = { ...finalized, node }
    const other = highest ?? claim
    const [low, high] = other.number >= claim.number ? [claim, other] : [other, claim]
    if (history.descendsFrom(high, low) === false) {
      const message = `${node} finalized ${named(claim)}, on another branch than ${named(other)}, which ${other.node} had finalized`
      return { message, where: { node, block: low.number, atMs } }
    }
    highest = high
  }
  return undefined
}

/** Two conflicting blocks can be finalized if a third of the validators vote twice, as wiped ones and twins may. */
function forgetfulValidators(history: History, beacon: BeaconConfig, untilMs: number): string | undefined {
  const validators = new Set(history.all('node').flatMap(({ node, address }) => (address ? [node] : [])))
  const wipes = history.all('lifecycle').filter(({ change, atMs }) => change === 'wiped' && atMs <= untilMs)
  const suspects = [...wipes.map(({ node }) => originalName(history, node)), ...byzantineValidators(history, untilMs)]
  const wiped = [...new Set(suspects)].filter((node) => validators.has(node))
  const removed = history.all('membership').filter(({ action }) => action === 'remove').length
  if (wiped.length === 0 || 3 * wiped.length < beacon.validators.length - removed) return undefined
  return `${wiped.join(', ')} had been wiped or had twins, which is a third of the validators or more`
}

/** A block that has stood on one node for the whole bound, while another went on with a different one. */
function judgeEnding(history: History, findings: Findings): void {
  const settling = history.all('settle')
  const [began, last] = [settling[0], settling.at(-1)]
  if (!began || last?.phase !== 'gave-up' || settling.some(({ phase }) => phase === 'rejoined')) return
  if (history.all('gap').some(({ atMs }) => atMs > began.atMs)) return

  const conditions = Conditions.after(history.entries)
  const heads = [...conditions.nodes].flatMap(([node, { height, head }]) =>
    head && conditions.isRunning(node) ? [{ node, number: height, hash: head }] : [],
  )
  const [top, ...others] = heads.sort((a, b) => b.number - a.number)
  const stray = top && others.find((head) => history.descendsFrom(top, head) === false)
  if (!top || !stray) return
  findings.violation(
    `${formatDuration(last.atMs - began.atMs)} after every fault had ended, ${stray.node} was at ${named(stray)}, on another branch than ${top.node} at ${named(top)}`,
    { node: stray.node, block: stray.number, atMs: last.atMs },
  )
}
