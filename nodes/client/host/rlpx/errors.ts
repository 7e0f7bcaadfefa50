import { DISCONNECT_REASON } from '@ethereumjs/devp2p'

/** The peer has broken the rules of the connection, and is dropped. */
export class WireError extends Error {
  override name = 'WireError'
  /** What the peer is told. */
  readonly goodbye: DISCONNECT_REASON

  constructor(message: string, goodbye: DISCONNECT_REASON = DISCONNECT_REASON.PROTOCOL_ERROR) {
    super(message)
    this.goodbye = goodbye
  }
}
