/** State that was asked for is not there, or cannot be changed that way. It says nothing about a block's validity. */
export class StateError extends Error {
  override name = 'StateError'
}
