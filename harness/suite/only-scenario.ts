import { InputError } from '../../base/errors.ts'
import { withModules } from '../extensions/modules.ts'
import { loadScenarioFile } from '../scenario/load.ts'
import type { Scenario } from '../scenario/scenario.ts'
import { findScenarioFiles } from './find-scenarios.ts'

/** For a command that takes one scenario, and no suite. */
export async function loadOnlyScenario(target: string): Promise<Scenario> {
  const [file, ...others] = findScenarioFiles([target])
  if (!file || others.length > 0) throw new InputError(`${target} names ${others.length + 1} scenarios: expected one`)
  return withModules(() => loadScenarioFile(file))
}
