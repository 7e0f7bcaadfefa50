import { join } from 'node:path'
import { InputError } from '../../base/errors.ts'
import { type Problem, type ScenarioResult, worstVerdict } from '../../reports/report.ts'
import { loadCatalogue } from '../extensions/modules.ts'
import { chainTotals } from '../history/canonical-chain.ts'
import { HISTORY_FILE, readHistoryFile } from '../history/history-file.ts'
import { judge } from '../runner/judge.ts'
import type { RecordedRun } from './recorded-runs.ts'

/** Judges a stored history with today's checks. What went wrong outside the checks stands as it was recorded. */
export async function checkAgain({ scenario, folder, record }: RecordedRun): Promise<ScenarioResult> {
  if (!folder || !record) throw new InputError(`${scenario.file} has no stored history beside it`)
  const beganMs = performance.now()
  const history = await readHistoryFile(join(folder, HISTORY_FILE))
  const problems: Problem[] = [...record.problems]
  const ending = history.all('settle').at(-1)?.phase
  const isWhole = ending === 'converged' || ending === 'gave-up' || problems.length > 0
  if (!isWhole) problems.push({ verdict: 'inconclusive', message: 'the stored history ends before the run did' })
  const isUnsettled = ending === 'gave-up' && problems.length === 0
  const unsettled: Problem | undefined = isUnsettled
    ? { verdict: 'inconclusive', message: 'the network did not converge at the end' }
    : undefined
  const judgement = await judge(
    history,
    scenario.checks,
    { problems, unsettled },
    (await loadCatalogue(scenario.modules)).checks,
  )
  return {
    name: scenario.name,
    file: scenario.file,
    runtime: record.runtime,
    mutant: record.mutant,
    seed: history.all('run')[0]?.seed ?? 0,
    verdict: worstVerdict([...judgement.checks, ...judgement.problems]),
    wallMs: Math.round(performance.now() - beganMs),
    ...chainTotals(history),
    ...judgement,
    warnings: record.warnings,
  }
}
