export const MESSAGE_KINDS = {
  qbft: ['proposal', 'prepare', 'commit', 'round-change', 'blocks', 'transactions'],
  pos: ['blocks', 'attestations', 'transactions'],
} as const
export type MessageKind = (typeof MESSAGE_KINDS)[keyof typeof MESSAGE_KINDS][number]

/** What is wrong with one direction of a link. A healthy link is `{}`. */
export interface LinkFault {
  /** Nothing gets through. */
  cut?: true
  latency?: { delayMs: number; jitterMs: number }
  bytesPerSecond?: number
  /** The chance that a message of each kind vanishes. */
  drop?: Partial<Record<MessageKind, number>>
}

export type DiskFault =
  /** Writes fail, and change nothing. */
  | { kind: 'failing' }
  /** Each sync takes this long. */
  | { kind: 'slow'; delayMs: number }
  /** The node crashes right after it has made this many more writes. */
  | { kind: 'crash'; afterWrites: number }

/** What a node may use. No limit is `{}`. */
export interface ResourceLimits {
  cpus?: number
  memoryBytes?: number
}
