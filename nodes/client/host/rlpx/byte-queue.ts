/** More pieces than this are joined, so that a peer that sends single bytes costs no object for each. */
const LOOSE_PIECES_MAX = 1024

/** Received bytes. The cost of a frame is linear in its size, in however many pieces it arrives. */
export class ByteQueue {
  #pieces: Buffer[] = []
  #joinedCount = 0
  #length = 0

  push(piece: Buffer): void {
    this.#length += piece.length
    if (this.#pieces.push(piece) - this.#joinedCount < LOOSE_PIECES_MAX) return
    this.#pieces.push(Buffer.concat(this.#pieces.splice(this.#joinedCount)))
    this.#joinedCount++
  }

  /** The first `count` bytes, or undefined until that many have come. */
  take(count: number): Buffer | undefined {
    if (count > this.#length) return undefined
    const only = this.#pieces.length === 1 ? this.#pieces[0] : undefined
    const all = only ?? Buffer.concat(this.#pieces)
    this.#length -= count
    this.#pieces = this.#length > 0 ? [all.subarray(count)] : []
    this.#joinedCount = 0
    return all.subarray(0, count)
  }
}
