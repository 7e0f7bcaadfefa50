import { type LoadKind, obstacleTo } from '../kind.ts'

export function mixOf(kinds: readonly LoadKind[]): LoadKind {
  return {
    name: 'mixed',
    summary: 'All the other kinds that the network can run, except blobs, in equal parts.',
    gasNeeded: kinds.reduce((least, kind) => (kind.gasNeeded < least.gasNeeded ? kind : least)).gasNeeded,
    start(terms, drafterOf) {
      const possible = kinds.filter((kind) => !obstacleTo(kind, terms))
      return (sender, random) => drafterOf(random.pick(possible))(sender, random)
    },
  }
}
