import type { Campaign } from './campaign.ts'
import type { Comparison } from './comparison.ts'

export const REPORT_FORMAT_VERSION = 1
export const REPORT_FILE = 'report.json'

export type Verdict = 'pass' | 'fail' | 'inconclusive'

export interface Violation {
  /** Who, where and what differs, in one sentence. */
  message: string
  /** Further lines, such as the explanation of a stall. */
  details?: string[]
  node?: string
  block?: number
  atMs?: number
  /** The step at fault, or else the last that had begun, as one line of YAML, and its line in the scenario file. */
  step?: string
  line?: number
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
  /** What it guards, for a reader who meets it for the first time: only where it does not pass. */
  summary?: string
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
}

export interface Percentiles {
  /** How many samples they are of. */
  count: number
  p50: number
  p95: number
  p99: number
}

/** In the network's own time, which in the simulator is virtual. What a run gave no sample of is absent. */
export interface Performance {
  transactionsPerSecond?: number
  inclusionMs?: Percentiles
  propagationMs?: Percentiles
  /** Of `reads` loads. The latencies are of the failed ones too. */
  reads?: { method: string; failed: number; latencyMs: Percentiles }[]
}

export interface ScenarioResult {
  name: string
  /** The scenario file, as the user would type it. */
  file?: string
  /** Of a shipped scenario: the name by which `run` finds it on any machine. */
  shippedAs?: string
  /** The scenario's own folder within the run folder. */
  folder?: string
  runtime: string
  /** The image of the client, if one was named. */
  image?: string
  /** The bug that was planted in the client. */
  mutant?: string
  seed: number
  /** Of `check --rpc`, whose runtime is `rpc` and whose seed is 0: the blocks that it read. */
  range?: { from: number; to: number }
  /** The number of the fuzz case that it was shrunk from. */
  shrunkFrom?: number
  verdict: Verdict
  /** In the simulator only, like `simulatedMs`. */
  fingerprint?: string
  wallMs: number
  simulatedMs?: number
  /** The wall time of each phase that the run got to, in order: launch, start, steps, settle, clean-up, checks. */
  phases?: { name: string; wallMs: number }[]
  blocks: number
  transactions: number
  /** Each client's own name and version, with the nodes that ran it. */
  clients?: { version: string; nodes: string[] }[]
  performance?: Performance
  checks: CheckResult[]
  problems: Problem[]
  /** What a run that passed may have left unjudged. */
  warnings?: string[]
}

/** The shards of one suite or campaign that a merged report holds. */
export interface ShardSet {
  selection?: string
  count: number
  indexes: number[]
}

/** The content of `report.json`. */
export interface Report {
  formatVersion: number
  /** Of chainquake. */
  version: string
  verdict: Verdict
  /** Present when the run was one shard of several; `index` counts from 1. */
  shard?: { index: number; count: number }
  /** Of a shard: the same in all that divide one suite or campaign. */
  selection?: string
  shardSets?: ShardSet[]
  /** Where a shard is missing: the verdict of the others, which a later merge starts from. */
  verdictOfPresent?: Verdict
  /** The folders of merged runs that ended before they had written a report. */
  unreported?: string[]
  campaign?: Campaign
  /** In place of `campaign`, where several were merged. */
  campaigns?: Campaign[]
  comparison?: Comparison
  scenarios: ScenarioResult[]
}

/** A failure outweighs what could not be judged, and that outweighs any number of passes. */
export function worstVerdict(parts: readonly { verdict: Verdict | 'skipped' }[]): Verdict {
  if (parts.some((part) => part.verdict === 'fail')) return 'fail'
  return parts.some((part) => part.verdict === 'inconclusive') ? 'inconclusive' : 'pass'
}

export function campaignsOf({ campaign, campaigns = [] }: Report): Campaign[] {
  return campaign ? [campaign] : campaigns
}

/** Whether it lacks a shard or a run that should be in it. */
export function isPartial({ shardSets = [], unreported = [] }: Report): boolean {
  return unreported.length > 0 || shardSets.some(({ count, indexes }) => indexes.length < count)
}

/** Tells a scenario from its namesake on another runtime. */
export function labelOf({ name, runtime }: ScenarioResult): string {
  return runtime === 'sim' ? name : `${name} (${runtime})`
}
