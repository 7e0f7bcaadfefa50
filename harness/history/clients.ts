import type { ScenarioResult } from '../../reports/report.ts'
import type { History } from './history.ts'

/** Each version that a node's programs gave, with the nodes that ran it. */
export function clientsOf(history: History): ScenarioResult['clients'] {
  const nodes = new Map<string, Set<string>>()
  for (const { node, clients = [] } of history.all('ready'))
    for (const version of clients) nodes.set(version, (nodes.get(version) ?? new Set()).add(node))
  return [...nodes].map(([version, names]) => ({ version, nodes: [...names].sort() }))
}
