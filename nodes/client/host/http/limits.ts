/** Of one port. */
export const DEFAULT_LIMITS = {
  /** Of an HTTP body or a WebSocket message. */
  messageBytes: 16 * 1024 * 1024,
  connections: 4096,
  /** Being read or answered at once, over all connections. */
  httpRequests: 2048,
  /** Unanswered on one WebSocket. An answer counts until the socket has taken it. */
  webSocketRequests: 256,
}

export type Limits = typeof DEFAULT_LIMITS
