import { join } from 'node:path'
import { type Campaign, REPRO_FILE } from '../../reports/campaign.ts'
import type { Report, ScenarioResult, Verdict } from '../../reports/report.ts'
import type { RuntimeSettings } from '../runtimes/runtime.ts'
import { parseScenario } from '../scenario/load.ts'
import { scenarioText } from '../scenario/resolved-file.ts'
import { publish, stamped } from '../suite/publish.ts'
import type { RunFolder } from '../suite/run-folder.ts'
import type { Lane } from '../suite/run-jobs.ts'
import { selectionOf } from '../suite/selection.ts'
import { type Plan, search } from './campaign.ts'
import type { Finding } from './finding.ts'
import { Pool } from './pool.ts'
import { scenarioOf } from './scenario-data.ts'
import { shrink } from './shrink.ts'

/** So that a campaign which is killed still says how far it got. */
const RECORD_PERIOD_MS = 5000

interface CampaignOptions extends Pick<RuntimeSettings, 'mutant'> {
  folder: RunFolder
  lanes: Lane[]
  searchMsMax?: number
  shrinkMsMax: number
  /** Ends the search or the shrinking, and keeps what there is. */
  signal: AbortSignal
  onProgress(campaign: Campaign): void
}

/** Searches, shrinks what it finds, and records that. However it ends, the folder claims no pass that was not earned. */
export async function runCampaign(plan: Plan, options: CampaignOptions): Promise<Report & { campaign: Campaign }> {
  const { folder, lanes, mutant, searchMsMax, shrinkMsMax, signal, onProgress } = options
  const { consensus, seed, shard } = plan
  const runs = { pass: 0, fail: 0, inconclusive: 0 }
  const campaign: Campaign = {
    consensus,
    seed,
    mutant,
    runs,
    unfinished: [],
    searchMs: 0,
    blocks: 0,
    transactions: 0,
    examined: {},
    reached: {},
  }
  const pool = new Pool(lanes, { mutant })

  const selection = shard && selectionOf(consensus, seed, mutant, plan.runs)

  function record(verdict: Verdict, results: ScenarioResult[] = []) {
    const scenarios = results.map((result) => ({ ...result, shrunkFrom: campaign.finding?.case }))
    const report = stamped({ verdict, shard, selection, campaign, scenarios })
    folder.writeReport(report)
    return report
  }

  async function conclude(verdict: Verdict, results?: ScenarioResult[]) {
    const report = record(verdict, results)
    await publish(folder, report)
    return report
  }

  try {
    record('inconclusive')
    const beganMs = performance.now()
    let recordedMs = 0
    const onRun = () => {
      campaign.searchMs = Math.round(performance.now() - beganMs)
      if (campaign.searchMs - recordedMs > RECORD_PERIOD_MS) recordedMs = record('inconclusive').campaign.searchMs
      onProgress(campaign)
    }
    const { finding } = await within(searchMsMax, signal, (end) => search(plan, { pool, campaign, signal: end, onRun }))
    campaign.searchMs = Math.round(performance.now() - beganMs)
    if (!finding) {
      campaign.isInterrupted = signal.aborted || undefined
      return await conclude(signal.aborted || runs.pass === 0 ? 'inconclusive' : 'pass')
    }

    const { length } = finding.data.steps
    const found = {
      case: finding.number,
      cause: finding.cause,
      file: REPRO_FILE,
      stepsDrawn: length,
      steps: length,
      shrinkRuns: 0,
      shrinkMs: 0,
    }
    campaign.finding = found
    const keep = ({ data, result }: Finding) => {
      found.steps = data.steps.length
      folder.writeFile(REPRO_FILE, scenarioText(scenarioOf(data), data.seed))
      record(result.verdict, [result])
    }
    keep(finding)
    const smallest = await within(shrinkMsMax, signal, (end) =>
      shrink(finding, {
        pool,
        signal: end,
        onSmaller: keep,
        onRun() {
          found.shrinkRuns++
          found.shrinkMs = Math.round(performance.now() - beganMs) - campaign.searchMs
          onProgress(campaign)
        },
      }),
    )
    campaign.isInterrupted = signal.aborted || undefined
    // A run that never gave a verdict would only hang or die again.
    const result =
      signal.aborted || !smallest.result.fingerprint ? smallest.result : await runOnRecord(smallest, options)
    return await conclude(smallest.result.verdict, [result])
  } finally {
    await pool.end()
  }
}

/** Once more, this time with its history and its logs. */
async function runOnRecord(
  { data, result }: Finding,
  { folder, lanes: [lane], mutant }: CampaignOptions,
): Promise<ScenarioResult> {
  // From the text of the repro, so that the lines of its steps are those of that file.
  const scenario = parseScenario(scenarioText(scenarioOf(data), data.seed), { file: join(folder.path, REPRO_FILE) })
  const name = folder.add(scenario, data.seed)
  const job = { scenario, seed: data.seed, runtime: 'sim', settings: { mutant }, folder: join(folder.path, name) }
  const again = await lane?.run(job, () => undefined)
  return { ...(again && again.result.fingerprint === result.fingerprint ? again.result : result), folder: name }
}

/** With a timer of its own, since Node 20 collects an `AbortSignal.timeout` that only `AbortSignal.any` refers to. */
async function within<T>(
  durationMs: number | undefined,
  signal: AbortSignal,
  work: (end: AbortSignal) => Promise<T>,
): Promise<T> {
  const timeUp = new AbortController()
  const timer = durationMs === undefined ? undefined : setTimeout(() => timeUp.abort(), durationMs)
  return work(AbortSignal.any([signal, timeUp.signal])).finally(() => clearTimeout(timer))
}
