import { join } from 'node:path'
import { genesisToJson } from '../../base/genesis-json.ts'
import { type CheckResult, type ScenarioResult, worstVerdict } from '../../reports/report.ts'
import { runCheck } from '../checks/check.ts'
import { CHECKS } from '../checks/index.ts'
import { canonicalChain } from '../history/canonical-chain.ts'
import { HISTORY_FORMAT_VERSION } from '../history/entries.ts'
import type { History } from '../history/history.ts'
import { planNetwork } from '../network/plan-network.ts'
import type { Runtime } from '../runtimes/runtime.ts'
import type { Scenario } from '../scenario/scenario.ts'
import { Journal } from './journal.ts'
import { LineFile } from './line-file.ts'
import { NodeLogs } from './node-logs.ts'
import { Play } from './play.ts'
import { problemOf } from './problems.ts'

export interface Progress {
  step: string
  height: number
  atMs: number
}

export interface RunOptions {
  runtime: Runtime
  seed: number
  /** Where `history.jsonl` and `logs/` go. Without it nothing is written. */
  folder?: string
  onProgress?(progress: Progress): void
}

/** Runs a scenario on a network of its own, and judges what happened. */
export async function runScenario(
  scenario: Scenario,
  { runtime, seed, folder, onProgress }: RunOptions,
): Promise<{ result: ScenarioResult; history: History }> {
  const beganMs = performance.now()
  const plan = planNetwork(scenario.network)
  const logs = new NodeLogs(folder)
  const cluster = await runtime.launch(plan, {
    seed,
    listener: {
      event: (node, event) => journal.record({ type: 'event', node, event }),
      log: (node, level, message, fields) => logs.add(node, { atMs: journal.nowMs(), level, message, fields }),
      exit(node, exit) {
        play.net.nodes.exited(node, exit)
        if (exit.planned) return
        const message = `${node} died unasked: ${exit.reason}`
        play.report({ verdict: 'fail', message, node, details: logs.lastLines(node), atMs: journal.nowMs() })
      },
    },
  })
  const journal = new Journal(cluster)
  const play = new Play(plan, cluster, journal)
  const historyFile = folder ? new LineFile(join(folder, 'history.jsonl')) : undefined
  if (historyFile) journal.listen((entry) => historyFile.add(JSON.stringify(entry)))
  // So every node has a log, even one with nothing to say, and it shows where each life begins and ends.
  journal.listen((entry) => {
    if (entry.type === 'lifecycle') logs.add(entry.node, { atMs: entry.atMs, level: 'debug', message: entry.change })
  })
  if (onProgress) followProgress(journal, onProgress)

  const genesis = genesisToJson(plan.genesis)
  const formatVersion = HISTORY_FORMAT_VERSION
  journal.record({ type: 'run', formatVersion, scenario: scenario.name, seed, runtime: runtime.name, genesis })
  try {
    await cluster.drive(() => play.run(scenario.steps, seed))
  } finally {
    await cluster.close()
  }
  for (const output of [historyFile, logs])
    try {
      output?.close()
    } catch (error) {
      play.report(problemOf(error, journal.nowMs()))
    }

  const { history } = journal
  const checks: CheckResult[] = []
  for (const check of CHECKS) checks.push(await runCheck(check, history, scenario.checks[check.name]))
  // A network that did not converge is never a pass, but a check that says why makes this remark redundant.
  const explained = worstVerdict([...checks, ...play.problems]) === 'fail'
  const problems = play.unsettled && !explained ? [...play.problems, play.unsettled] : play.problems
  const chain = canonicalChain(history)
  const fingerprint = cluster.fingerprint()
  const result: ScenarioResult = {
    name: scenario.name,
    file: scenario.file,
    runtime: runtime.name,
    seed,
    verdict: worstVerdict([...checks, ...problems]),
    fingerprint,
    wallMs: Math.round(performance.now() - beganMs),
    simulatedMs: fingerprint ? Math.round(cluster.nowMs()) : undefined,
    blocks: Number(chain.at(-1)?.block.number ?? 0),
    transactions: chain.reduce((sum, { block }) => sum + block.transactions.length, 0),
    checks,
    problems,
  }
  return { result, history }
}

function followProgress(journal: Journal, onProgress: (progress: Progress) => void): void {
  let step = 'starting'
  let height = 0
  journal.listen((entry) => {
    if (entry.type === 'step' && entry.phase === 'began') step = entry.text
    else if (entry.type === 'settle') step = 'settling'
    else if (entry.type === 'block') height = Math.max(height, Number(entry.block.number))
    else return
    onProgress({ step, height, atMs: entry.atMs })
  })
}
