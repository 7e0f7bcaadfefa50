import { SortedMap } from '../../../../base/sorted-map.ts'

const byKey = (a: string, b: string) => (a < b ? -1 : a > b ? 1 : 0)

/** A table in memory. Most are never read in order, so one is sorted only from its first such read on. */
export class Table<Value> {
  #entries: Map<string, Value> | SortedMap<string, Value> = new Map()

  get(key: string): Value | undefined {
    return this.#entries.get(key)
  }

  set(key: string, value: Value): void {
    this.#entries.set(key, value)
  }

  delete(key: string): void {
    this.#entries.delete(key)
  }

  /** Ascending. */
  entries(from?: string): IterableIterator<[string, Value]> {
    if (this.#entries instanceof Map) this.#entries = new SortedMap([...this.#entries], byKey)
    return this.#entries.entries(from)
  }
}
