import { parse } from 'node:path'
import { InputError } from '../../base/errors.ts'
import type { Report } from '../../reports/report.ts'
import { loadScenarioFile } from '../scenario/load.ts'
import type { Scenario } from '../scenario/scenario.ts'
import { findScenarioFiles } from './find-scenarios.ts'

export interface Selection {
  /** Matched against a scenario's name and that of its file. */
  grep?: RegExp
  shard?: Report['shard']
}

interface Options {
  /** In place of each scenario's own. */
  timeLimitMs?: number
  vet?(scenario: Scenario): void
  /** Gets the scenarios of all shards. */
  onMatch?(scenarios: Scenario[]): void
  /** Gets a line on what was left out, once all is found valid. */
  onNotice?(line: string): void
}

/**
 * Loads every scenario that the targets name, and passes each selected one to `vet`, which may throw an InputError.
 * The mistakes of all files come as one error.
 */
export function selectScenarios(
  targets: readonly string[],
  { grep, shard, timeLimitMs, vet, onMatch, onNotice }: Selection & Options = {},
): Scenario[] {
  const leftOut = new Set<string>()
  const files = findScenarioFiles(targets, { onLeftOut: (line) => leftOut.add(line) })
  const all = mapEvery(files, (file) => ({
    ...loadScenarioFile(file),
    ...(timeLimitMs && { timeLimitMs }),
  }))
  const matching = all.filter(({ name, file = '' }) => !grep || grep.test(name) || grep.test(parse(file).name))
  if (matching.length === 0) throw new InputError(`no scenario matches ${grep}, of the ${all.length} found`)
  onMatch?.(matching)
  const selected = matching.filter((_, position) => !shard || position % shard.count === shard.index - 1)
  if (shard && selected.length === 0)
    throw new InputError(
      `shard ${shard.index}/${shard.count} is empty: use no more shards than scenarios (${matching.length})`,
    )
  if (vet) mapEvery(selected, vet)
  for (const line of leftOut) onNotice?.(line)
  return selected
}

function mapEvery<Item, Result>(items: Item[], work: (item: Item) => Result): Result[] {
  const errors: InputError[] = []
  const results = items.flatMap((item) => {
    try {
      return [work(item)]
    } catch (error) {
      if (!(error instanceof InputError)) throw error
      errors.push(error)
      return []
    }
  })
  if (errors.length === 0) return results
  if (errors.length === 1) throw errors[0]
  throw new InputError(`${errors.length} of ${items.length} scenario files cannot be run`, {
    details: errors.flatMap(({ message, details }) => [message, ...details.map((line) => `  ${line}`)]),
  })
}
