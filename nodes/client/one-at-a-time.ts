/** Starts `work` when all that was handed in before has ended. Its failure is only its own caller's. */
export type InTurn = <Result>(work: () => Promise<Result>) => Promise<Result>

export function oneAtATime(): InTurn {
  let last: Promise<unknown> = Promise.resolve()
  return (work) => {
    const result = last.then(work)
    last = result.catch(() => undefined)
    return result
  }
}
