import type { Campaign } from './campaign.ts'

export const REPORT_FORMAT_VERSION = 1

export type Verdict = 'pass' | 'fail' | 'inconclusive'

export interface Violation {
  /** Who, where and what differs, in one sentence. */
  message: string
  /** Further lines, such as the explanation of a stall. */
  details?: string[]
  node?: string
  block?: number
  atMs?: number
}

export interface Figure {
  /** Reads well after the value: `contended moments`, `hit rate`. */
  name: string
  value: number
  /** Without one it is a count. */
  unit?: '%'
}

export interface CheckResult {
  name: string
  verdict: Verdict | 'skipped'
  examined: number
  /** What was examined, in the plural. */
  unit: string
  /** The first ones; `violationCount` counts all. */
  violations: Violation[]
  violationCount: number
  /** Why it is skipped or inconclusive. */
  reason?: string
  figures?: Figure[]
  /** It passes because the scenario has declared the violations. */
  isViolatedAsExpected?: boolean
}

/** What went wrong outside the checks: an unmet expectation, a node that died, a run that could not go on. */
export interface Problem extends Violation {
  verdict: 'fail' | 'inconclusive'
  /** The step at fault, as one line of YAML, and its line in the scenario file. */
  step?: string
  line?: number
}

export interface ScenarioResult {
  name: string
  /** The scenario file, as the user would type it. */
  file?: string
  /** The scenario's own folder within the run folder. */
  folder?: string
  runtime: string
  /** The bug that was planted in the client. */
  mutant?: string
  seed: number
  verdict: Verdict
  /** In the simulator only, like `simulatedMs`. */
  fingerprint?: string
  wallMs: number
  simulatedMs?: number
  /** The wall time of each phase that the run got to, in order: launch, start, steps, settle, clean-up, checks. */
  phases?: { name: string; wallMs: number }[]
  blocks: number
  transactions: number
  checks: CheckResult[]
  problems: Problem[]
}

/** The content of `report.json`. */
export interface Report {
  formatVersion: number
  /** Of chainquake. */
  version: string
  verdict: Verdict
  /** Present when the run was one shard of several; `index` counts from 1. */
  shard?: { index: number; count: number }
  campaign?: Campaign
  scenarios: ScenarioResult[]
}

/** A failure outweighs what could not be judged, and that outweighs any number of passes. */
export function worstVerdict(parts: readonly { verdict: Verdict | 'skipped' }[]): Verdict {
  if (parts.some((part) => part.verdict === 'fail')) return 'fail'
  return parts.some((part) => part.verdict === 'inconclusive') ? 'inconclusive' : 'pass'
}
