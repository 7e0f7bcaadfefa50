export type StalledFeed = 'blocks' | 'logs' | 'pending transactions'

export type ResourceFact =
  /** A node's answer to `debug_resources`, whenever that has changed. Each size is its peak in this life. */
  | { type: 'resources'; node: string; usage: { name: string; size: number; limit: number }[] }
  /** A node that was running refused a call of the probe, or gave an answer of the wrong form. */
  | { type: 'resources-refused'; node: string; method: string; isUnknownMethod: boolean; reason: string }
  /**
   * What became of a filter that was never polled before. `limit` is the length of its queue by the node's own word,
   * and `idleMs` the time since it was last renewed.
   */
  | ({ type: 'stalled-filter'; node: string; feed: StalledFeed; limit: number; idleMs: number } & FilterOutcome)

export type FilterOutcome =
  /** `owed` is how many messages it must have got at the least. */
  { outcome: 'held'; messages: number; owed: number } | { outcome: 'refused'; code: number; reason: string }
