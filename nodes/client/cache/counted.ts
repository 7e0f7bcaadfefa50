/** Bounds an `LRUCache` by its entries. With `max` the library would allocate and clear room for them all at once. */
export function counted(maxSize: number) {
  return { maxSize, sizeCalculation: () => 1 }
}
