/** A call that moves the head can have to wait for an execution, and a later one must not overtake it. */
export type InHeadTurn = <Answer>(call: () => Promise<Answer>) => Promise<Answer>

export function createHeadTurns(): InHeadTurn {
  let lastCall: Promise<unknown> = Promise.resolve()
  return (call) => {
    const answer = lastCall.then(call)
    lastCall = answer.catch(() => {})
    return answer
  }
}
