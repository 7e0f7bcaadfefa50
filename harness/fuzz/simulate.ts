import { type MutantName, requireMutant } from '../../nodes/mutants/catalogue.ts'
import type { ScenarioResult } from '../../reports/report.ts'
import { withModules } from '../extensions/modules.ts'
import { requireCapabilities } from '../scenario/capabilities.ts'
import { runJob } from '../suite/run-job.ts'
import { type ScenarioData, scenarioOf } from './scenario-data.ts'

/**
 * Runs a scenario in the simulator, and writes nothing. Rejects if it is not a valid scenario.
 *
 * @example
 * const { verdict } = await simulate({ name: 'a crash', seed: 7, network: { validators: 4 }, steps: [{ crash: 'v1' }] })
 */
export async function simulate(data: ScenarioData, { mutant }: { mutant?: MutantName } = {}): Promise<ScenarioResult> {
  requireMutant(mutant)
  const scenario = await withModules(() => scenarioOf(data))
  requireCapabilities(scenario, 'sim')
  const { result } = await runJob({ scenario, seed: data.seed, runtime: 'sim', settings: { mutant } }, {})
  return result
}
