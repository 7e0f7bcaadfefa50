import type { EVMInterface, EVMResult, InterpreterStep, Message } from '@ethereumjs/evm'

/** Watches one transaction run. Whatever `step` rejects with ends the session. */
export interface Observer {
  /** Before each opcode, once its price is known. */
  step?(step: InterpreterStep): Promise<void> | undefined
  enter?(message: Message): void
  leave?(result: EVMResult): void
}

export async function observed<T>(evm: EVMInterface, observer: Observer, work: () => Promise<T>): Promise<T> {
  let failure: { error: unknown } | undefined
  // The library waits for a listener that takes two arguments, and knows of no way for it to fail but at once.
  const step = (each: InterpreterStep, resume?: () => void) => {
    if (failure) throw failure.error
    const waiting = observer.step?.(each)?.catch((error) => {
      failure = { error }
    })
    if (waiting) waiting.then(resume)
    else resume?.()
  }
  const enter = (message: Message) => observer.enter?.(message)
  const leave = (result: EVMResult) => observer.leave?.(result)
  evm.events?.on('step', step).on('beforeMessage', enter).on('afterMessage', leave)
  try {
    const result = await work()
    if (failure) throw failure.error
    return result
  } finally {
    evm.events?.off('step', step).off('beforeMessage', enter).off('afterMessage', leave)
  }
}
