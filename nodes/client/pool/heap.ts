/** A binary heap. It takes over the array that it is given. */
export class Heap<T> {
  readonly #items: T[]
  readonly #comesFirst: (a: T, b: T) => boolean

  constructor(items: T[], comesFirst: (a: T, b: T) => boolean) {
    this.#items = items
    this.#comesFirst = comesFirst
    for (let index = (items.length >> 1) - 1; index >= 0; index--) this.#sink(index)
  }

  top(): T | undefined {
    return this.#items[0]
  }

  /** Removes the top, and adds its successor if it has one. */
  replaceTop(successor: T | undefined): void {
    const item = successor ?? this.#items.pop()
    if (item === undefined || this.#items.length === 0) return
    this.#items[0] = item
    this.#sink(0)
  }

  #sink(start: number): void {
    const items = this.#items
    const item = items[start]
    if (item === undefined) return
    let index = start
    for (;;) {
      const left = items[2 * index + 1]
      const right = items[2 * index + 2]
      if (left === undefined) break
      const goesRight = right !== undefined && this.#comesFirst(right, left)
      const child = goesRight ? right : left
      if (!this.#comesFirst(child, item)) break
      items[index] = child
      index = 2 * index + (goesRight ? 2 : 1)
    }
    items[index] = item
  }
}
