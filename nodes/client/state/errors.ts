/** State that was asked for is not there, or cannot be changed that way. It says nothing about a block's validity. */
export class StateError extends Error {
  override name = 'StateError'
}

/** The node had it, and has let it go. */
export class PrunedError extends Error {
  override name = 'PrunedError'

  constructor(what: string) {
    super(`pruned history unavailable: this node no longer holds ${what}`)
  }
}
