import { z } from 'zod'
import type { Campaign } from '../campaign.ts'
import type { Comparison } from '../comparison.ts'
import { REPORT_FORMAT_VERSION, type Report, type ScenarioResult } from '../report.ts'

// Objects are open, since later versions add fields without a new format.
const object = z.looseObject
const text = z.string()
const count = z.int().min(0)
const milliseconds = z.number().min(0)
const verdict = z.enum(['pass', 'fail', 'inconclusive'])
const runs = object({ pass: count, fail: count, inconclusive: count })

const violation = object({
  message: text.describe('Who, where and what differs.'),
  details: z.array(text).optional(),
  node: text.optional(),
  block: z.number().optional(),
  atMs: milliseconds.optional().describe("The network's time since its launch."),
  step: text.optional().describe('The step at fault, or else the last that had begun.'),
  line: count.optional().describe('The line of that step in the scenario file.'),
})

const check = object({
  name: text,
  verdict: z.enum([...verdict.options, 'skipped']),
  summary: text.optional().describe('What it guards, where it does not pass.'),
  examined: count,
  unit: text.describe('What was examined, in the plural.'),
  violations: z.array(violation).describe('The first ones.'),
  violationCount: count,
  reason: text.optional().describe('Why it is skipped or inconclusive.'),
  figures: z.array(object({ name: text, value: z.number(), unit: z.literal('%').optional() })).optional(),
  isViolatedAsExpected: z.boolean().optional(),
})

const percentiles = object({ count, p50: milliseconds, p95: milliseconds, p99: milliseconds })

const scenario = object({
  name: text,
  file: text.optional(),
  shippedAs: text.optional().describe('Of a shipped scenario: the name by which run finds it on any machine.'),
  // One name, so that a report from elsewhere cannot point outside its folder.
  folder: text
    .regex(/^[a-z0-9-]+$/)
    .optional()
    .describe("The scenario's own folder within the run folder."),
  runtime: text,
  image: text.optional(),
  mutant: text.optional(),
  seed: count,
  range: object({ from: count, to: count }).optional().describe('Of check --rpc: the blocks that it read.'),
  shrunkFrom: count.optional().describe('The number of the fuzz case that it was shrunk from.'),
  verdict,
  fingerprint: text.optional().describe('Of a simulation: a hash over its events.'),
  wallMs: milliseconds,
  simulatedMs: milliseconds.optional(),
  phases: z.array(object({ name: text, wallMs: milliseconds })).optional(),
  blocks: count,
  transactions: count,
  clients: z.array(object({ version: text, nodes: z.array(text) })).optional(),
  performance: object({
    transactionsPerSecond: z.number().optional(),
    inclusionMs: percentiles.optional(),
    propagationMs: percentiles.optional(),
    reads: z.array(object({ method: z.string(), failed: count, latencyMs: percentiles })).optional(),
  }).optional(),
  checks: z.array(check),
  problems: z
    .array(violation.extend({ verdict: z.enum(['fail', 'inconclusive']) }))
    .describe('What went wrong outside the checks.'),
  warnings: z.array(text).optional().describe('What a run that passed may have left unjudged.'),
}) satisfies z.ZodType<ScenarioResult>

const campaign = object({
  consensus: text,
  seed: count,
  mutant: text.optional(),
  runs,
  unfinished: z.array(count).describe('The cases that were under way when the search ended.'),
  searchMs: milliseconds,
  blocks: count,
  transactions: count,
  examined: z.record(text, count),
  reached: z.record(text, object({ runs: count, count, most: count.optional() })),
  isInterrupted: z.boolean().optional(),
  finding: object({
    case: count,
    cause: text,
    file: text,
    stepsDrawn: count,
    steps: count,
    shrinkRuns: count,
    shrinkMs: z.number(),
  }).optional(),
}) satisfies z.ZodType<Campaign>

const changes = z.array(object({ scenario: text, note: text.optional() }))

const comparison = object({
  isBaselinePartial: z.boolean().optional(),
  newlyFailing: changes,
  newlyInconclusive: changes,
  fixed: changes,
  vanished: changes,
  added: changes,
  noLongerChecked: changes,
  moved: z.array(
    object({ scenario: text, figure: text, unit: text, before: z.number(), now: z.number(), isOtherSeed: z.boolean() }),
  ),
}) satisfies z.ZodType<Comparison>

export const reportSchema = object({
  formatVersion: z.literal(REPORT_FORMAT_VERSION),
  version: text.describe('Of chainquake.'),
  verdict,
  shard: object({ index: count.min(1), count: count.min(1) }).optional(),
  selection: text.optional().describe('Of a shard: the same in all that divide one suite or campaign.'),
  shardSets: z
    .array(object({ selection: text.optional(), count: count.min(1), indexes: z.array(count.min(1)) }))
    .optional()
    .describe('Of a merged report: which shards of each suite or campaign it holds.'),
  verdictOfPresent: verdict.optional().describe('Where a shard is missing: the verdict of the others.'),
  unreported: z.array(text).optional().describe('The folders of merged runs that left no report.'),
  campaign: campaign.optional(),
  campaigns: z.array(campaign).optional().describe('In place of campaign, where several were merged.'),
  comparison: comparison.optional().describe('With the baseline that the report was given.'),
  scenarios: z.array(scenario),
}).meta({ title: "chainquake's report.json" }) satisfies z.ZodType<Report>
