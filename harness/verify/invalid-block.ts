/** The block breaks a rule. Any other error in a re-execution is the oracle's own, and proves nothing. */
export class InvalidBlockError extends Error {
  override name = 'InvalidBlockError'
}
