import { basename, join } from 'node:path'
import { REPRO_FILE } from './campaign.ts'
import type { RecordedScenario } from './record/run-record.ts'
import type { ScenarioResult } from './report.ts'

/** For whoever has the run folder. */
export function replayCommand({ result: { folder, range }, runFolder }: RecordedScenario): string | undefined {
  return folder === undefined || range ? undefined : command('replay', asOperand(join(runFolder, folder)))
}

/** For whoever has only the scenario's file: from a checkout, or saved from the report. */
export function rerunCommand(result: ScenarioResult): string | undefined {
  const { seed, runtime, image, mutant, shrunkFrom } = result
  const file = result.shippedAs ?? result.file
  const planted = mutant ? ['--mutant', mutant] : []
  if (result.range)
    return command('check', '--rpc', 'URL', '--from', `${result.range.from}`, '--to', `${result.range.to}`)
  if (shrunkFrom !== undefined) return command('replay', asOperand(reproNameOf(result)), ...planted)
  if (file === undefined) return undefined
  return command(
    'run',
    asOperand(file),
    '--seed',
    `${seed}`,
    ...(runtime === 'sim' ? [] : ['--runtime', runtime]),
    ...(image ? ['--image', image] : []),
    ...planted,
  )
}

/** A merged run has one for each finding. */
export function reproNameOf({ file }: ScenarioResult): string {
  return basename(file ?? REPRO_FILE)
}

function asOperand(path: string): string {
  return path.replace(/^-/, './-')
}

function command(...words: string[]): string {
  const quoted = words.map((word) => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`))
  return ['chainquake', ...quoted].join(' ')
}
