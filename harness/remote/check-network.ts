import { join } from 'node:path'
import type { Genesis } from '../../base/genesis.ts'
import { type Problem, type ScenarioResult, type Violation, worstVerdict } from '../../reports/report.ts'
import { type Entry, HISTORY_FORMAT_VERSION } from '../history/entries.ts'
import { problemOf } from '../runner/problems.ts'
import { Recording } from '../runner/recording.ts'
import { Stopwatch } from '../runner/stopwatch.ts'
import type { RunFolder } from '../suite/run-folder.ts'
import { type AuditOrder, auditRemote, checkEngineUrls } from './audit.ts'
import { startRemoteChecks } from './checks/index.ts'
import { Coverage } from './coverage.ts'
import { Endpoint, type Persistence } from './endpoint.ts'
import { outliner } from './outline.ts'
import { isHistoric, type Range, rangeOf } from './range.ts'
import { type NetworkFacts, type Sighted, survey } from './survey.ts'
import { watch } from './watch.ts'

const REMOTE_RUNTIME = 'rpc'
const FOLDER = 'network'

interface CheckOrder extends Range, AuditOrder {
  urls: readonly string[]
  rules?: Genesis
  patienceMs?: number
  persistence?: Persistence
  /** With `follow`, this is how it ends. */
  signal: AbortSignal
  /** Called once the network is known, so that a mistake leaves no folder. Without it nothing is written. */
  openFolder?(): RunFolder
  onSurvey?(network: NetworkFacts, sighted: Sighted[]): void
  onProgress?(height: number): void
  onViolation?(check: string, violation: Violation): void
}

/** Judges a network that is already running, by reading alone. Throws `InputError` or `CannotJudgeError`. */
export async function checkNetwork(order: CheckOrder): Promise<ScenarioResult> {
  const { signal, follow, onViolation } = order
  const stopwatch = new Stopwatch()
  const endpoints = Endpoint.all(order.urls, signal, order.persistence)
  checkEngineUrls(order)
  const { network, sighted } = await stopwatch.time('survey', () => survey(endpoints, order))
  const range = rangeOf(order, sighted)
  const runFolder = order.openFolder?.()
  order.onSurvey?.(network, sighted)
  const name = `chain ${network.chainId}`
  const recording = new Recording(runFolder && join(runFolder.path, FOLDER))
  const checks = startRemoteChecks({ ...network, isHistoric: isHistoric(order) })
  const coverage = new Coverage()
  const told = new Set<Violation>()
  const outline = outliner()

  recording.addEntry({
    atMs: 0,
    type: 'run',
    formatVersion: HISTORY_FORMAT_VERSION,
    scenario: name,
    seed: 0,
    runtime: REMOTE_RUNTIME,
    genesis: null,
  })
  for (const { endpoint } of sighted) recording.addEntry({ atMs: 0, type: 'node', node: endpoint.name })
  async function onEntries(entries: Entry[]): Promise<void> {
    for (const entry of entries) {
      coverage.see(entry)
      await checks.see(entry)
      for (const kept of outline(entry)) recording.addEntry(kept)
    }
    for (const { check, violation } of checks.violations().filter((each) => !told.has(each.violation))) {
      told.add(violation)
      onViolation?.(check, violation)
    }
    order.onProgress?.(coverage.highestRead)
  }

  const problems: Problem[] = []
  try {
    const audits = await auditRemote(endpoints, order)
    if (audits.length > 0) await onEntries(audits.map((fact) => ({ atMs: stopwatch.elapsedMs(), ...fact })))
    await stopwatch.time('reading', () =>
      watch(sighted, { ...order, range, network, nowMs: () => stopwatch.elapsedMs(), onEntries }),
    )
  } catch (error) {
    if (!signal.aborted) problems.push(problemOf(error, stopwatch.elapsedMs()))
    else if (!follow || coverage.highestRead < range.height)
      problems.push({ verdict: 'inconclusive', message: 'the check was interrupted' })
  }
  problems.push(
    ...coverage.problems(order),
    ...recording.close().map((error) => problemOf(error, stopwatch.elapsedMs())),
  )
  const results = await checks.end()
  const versions = new Set(sighted.flatMap(({ version }) => version ?? []))
  return {
    name,
    folder: runFolder && FOLDER,
    runtime: REMOTE_RUNTIME,
    seed: 0,
    range: { from: range.from, to: Math.max(range.from, coverage.highestRead) },
    verdict: worstVerdict([...results, ...problems]),
    wallMs: stopwatch.elapsedMs(),
    phases: stopwatch.phases,
    blocks: Math.max(0, coverage.highestRead - range.from + 1),
    transactions: coverage.transactions,
    clients: [...versions].map((version) => ({
      version,
      nodes: sighted.flatMap((each) => (each.version === version ? each.endpoint.name : [])),
    })),
    checks: results,
    problems,
  }
}
