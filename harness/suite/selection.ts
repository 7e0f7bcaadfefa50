import { createHash } from 'node:crypto'

/** Names what is being divided into shards, so that a shard of another suite never fills the gap of a missing one. */
export function selectionOf(...facts: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(facts)).digest('hex').slice(0, 16)
}
