/** How full one queue, pool or cache is. `size` is the most that it has ever held, so that no peak is missed. */
export interface Usage {
  name: string
  size: number
  limit: number
}
