import type { Violation } from '../../reports/report.ts'
import type { History } from './history.ts'

/** When a violation happened, or else when its block came to be. */
export function timeOf(history: History, { atMs, node, block }: Violation): number | undefined {
  const commits = history.all('commit').filter(({ number }) => atMs === undefined && number === block)
  return atMs ?? (commits.find((commit) => commit.node === node) ?? commits[0])?.atMs
}
