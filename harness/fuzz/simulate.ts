import { InputError } from '../../base/errors.ts'
import { MUTANT_NAMES, type MutantName } from '../../nodes/mutants/catalogue.ts'
import type { ScenarioResult } from '../../reports/report.ts'
import { withModules } from '../extensions/modules.ts'
import { RUNTIMES } from '../runtimes/index.ts'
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
  if (mutant !== undefined && !MUTANT_NAMES.includes(mutant)) throw new InputError(`there is no mutant "${mutant}"`)
  const scenario = await withModules(() => scenarioOf(data))
  requireCapabilities(scenario, { name: 'sim', capabilities: RUNTIMES.sim?.capabilities ?? [] })
  const { result } = await runJob({ scenario, seed: data.seed, runtime: 'sim', settings: { mutant } }, {})
  return result
}
