import type { History } from './history.ts'

/** The validators that a step had made Byzantine by then, each by the name of its first node. */
export function byzantineValidators(history: History, untilMs: number): string[] {
  const names = [
    ...history
      .all('conduct')
      .filter(({ misdeeds, atMs }) => misdeeds.length > 0 && atMs <= untilMs)
      .map(({ node }) => node),
    ...history.all('node').flatMap(({ twinOf, atMs }) => (twinOf && atMs <= untilMs ? [twinOf] : [])),
  ]
  return [...new Set(names.map((name) => originalName(history, name)))]
}

export function originalName(history: History, name: string): string {
  return history.node(name)?.twinOf ?? name
}
