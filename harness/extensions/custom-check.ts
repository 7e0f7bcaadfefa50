import { setImmediate } from 'node:timers/promises'
import { inspect } from 'node:util'
import { messageOf } from '../../base/errors.ts'
import type { Violation } from '../../reports/report.ts'
import type { Check, Findings } from '../checks/check.ts'
import { canonicalChain } from '../history/canonical-chain.ts'
import type { CustomCheck } from './types.ts'

export function customCheck(check: CustomCheck): Check {
  return {
    name: check.name,
    summary: check.summary ?? '',
    unit: check.unit ?? 'things',
    async judge(history, findings) {
      await check.judge(
        {
          chain: canonicalChain(history),
          blocks: [...history.all('block')],
          notes: (wanted) => history.all('note').flatMap((note) => (note.name === wanted ? [note.data] : [])),
          entries: history.entries,
        },
        forUntypedCode(findings),
      )
      // What `forEach(async …)` has left to do may find a violation yet.
      await setImmediate()
    },
  }
}

/** A module is JavaScript, and a value that no report can hold must not cost the run its report. */
function forUntypedCode(findings: Findings): Findings {
  return {
    ...findings,
    examine(count: unknown = 1) {
      const number = toNumber(count)
      if (number !== undefined && number >= 0) findings.examine(number)
      else findings.inconclusive(`examine takes a count, and was given ${inspect(count)}`)
    },
    violation: (message: unknown, where?: unknown) => findings.violation(toText(message), toPlace(where)),
    inconclusive: (reason: unknown) => findings.inconclusive(toText(reason ?? '')),
    notApplicable: (reason: unknown) => findings.notApplicable(toText(reason ?? '')),
  }
}

/** What does not fit a field of its own becomes a line of the details. */
function toPlace(where: unknown): Omit<Violation, 'message'> {
  const place: Omit<Violation, 'message'> = {}
  const details: string[] = []
  const fields = typeof where === 'object' && !Array.isArray(where) ? where : { details: where }
  for (const [key, value] of Object.entries(fields ?? {})) {
    if (value === undefined || value === null) continue
    if (key === 'details') details.push(...[value].flat().map(toText))
    else if (key === 'node' && typeof value === 'string') place.node = value
    else if ((key === 'block' || key === 'atMs') && toNumber(value) !== undefined) place[key] = toNumber(value)
    else details.push(`${key}: ${toText(value)}`)
  }
  return details.length > 0 ? { ...place, details } : place
}

/** A block's number comes as hex from JSON-RPC, and as a bigint from viem. */
function toNumber(value: unknown): number | undefined {
  const isNumeric = ['number', 'bigint', 'string'].includes(typeof value) && value !== ''
  return isNumeric && Math.abs(Number(value)) <= Number.MAX_SAFE_INTEGER ? Number(value) : undefined
}

function toText(value: unknown): string {
  return typeof value !== 'object' || value instanceof Error
    ? messageOf(value)
    : inspect(value, { breakLength: Number.POSITIVE_INFINITY })
}
