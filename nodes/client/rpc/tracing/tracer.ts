import type { Observer } from '../../execution/observer.ts'
import type { Outcome } from '../outcomes.ts'

/** Of one transaction. */
export interface Tracer extends Observer {
  result(outcome: Outcome): unknown
}

/** Told of what a tracer keeps, in bytes of JSON. Throws when that is too much. */
export type Spend = (bytes: number) => void

/** geth's words, which tools match on. */
export function failureWords(libraryError: string): string {
  if (libraryError === 'revert') return 'execution reverted'
  return libraryError === 'invalid JUMP' ? 'invalid jump destination' : libraryError
}
