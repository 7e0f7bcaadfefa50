/** Bytes that are not what they claim to be. Every decoder throws this and nothing else. */
export class DecodeError extends Error {
  override name = 'DecodeError'
}

/** The block breaks a rule, and always will. */
export class InvalidBlockError extends Error {
  override name = 'InvalidBlockError'
}

/** The transaction cannot be included, or pooled, for the reason in the message. */
export class InvalidTransactionError extends Error {
  override name = 'InvalidTransactionError'
}

/** The block is ahead of this node's clock, and may be valid later. */
export class FutureBlockError extends Error {
  override name = 'FutureBlockError'
}

/** The block does not build on a block that this node can extend. */
export class UnknownParentError extends Error {
  override name = 'UnknownParentError'
}

export class ForkChoiceError extends Error {
  override name = 'ForkChoiceError'
}
