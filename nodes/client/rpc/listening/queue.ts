/** The messages that wait for one listener. */
export interface Queue {
  /** Takes all of them, or none if they do not fit. */
  offer(messages: readonly unknown[]): boolean
  /** Empties it, oldest first. */
  takeAll(): unknown[]
}

export type CreateQueue = (limit: number) => Queue

export function createQueue(limit: number): Queue {
  const waiting: unknown[] = []
  return {
    offer(messages) {
      if (waiting.length + messages.length > limit) return false
      for (const message of messages) waiting.push(message)
      return true
    },
    takeAll: () => waiting.splice(0),
  }
}
