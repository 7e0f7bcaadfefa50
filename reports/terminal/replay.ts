import { formatDuration } from '../../base/duration.ts'
import { VERSION } from '../../base/package.ts'
import type { ScenarioResult } from '../report.ts'
import { inert } from '../text.ts'
import type { Screen } from './screen.ts'

interface Recorded {
  version: string
  verdict: string
  fingerprint?: string
  mutant?: string
}

/** Whether a replay went as the recorded run did. */
export function renderComparison(before: Recorded, now: ScenarioResult, { colors }: Screen): string {
  const verdicts = `it was recorded as ${inert(before.verdict)}`
  if (!before.fingerprint || !now.fingerprint) return `only a whole simulation repeats exactly; ${verdicts}`
  if (before.fingerprint === now.fingerprint)
    return colors.green(`the same run: fingerprint ${now.fingerprint} confirmed`)
  const versions = before.version === VERSION ? '' : ` (chainquake ${inert(before.version)}, now ${VERSION})`
  const cause =
    before.mutant === now.mutant ? `the code has changed${versions}, or the scenario's file` : 'it has another mutant'
  return colors.yellow(`another run than fingerprint ${inert(before.fingerprint)}: ${cause}; ${verdicts}`)
}

export function renderHeld(nodes: { name: string; height: number; rpcUrl: string }[], atMs: number): string[] {
  const width = Math.max(...nodes.map(({ name }) => name.length))
  return [
    `held at ${formatDuration(atMs)}: the nodes answer, and nothing else moves`,
    ...nodes.map(({ name, height, rpcUrl }) => `  ${name.padEnd(width)}  block ${height}  ${rpcUrl}`),
    'Ctrl-C ends it',
  ]
}
