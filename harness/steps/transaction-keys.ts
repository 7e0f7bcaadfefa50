import { z } from 'zod'
import { InputError } from '../../base/errors.ts'
import type { Hex } from '../../base/hex.ts'
import { type Callable, encodeWith } from '../load/abi.ts'
import { address } from '../scenario/values.ts'
import { substitute, variable } from './variables.ts'

// The keys that `send` and `deploy` share.

/** Text without a `$` is out of the running at once, so that a bad value is not reported as a bad variable. */
export function orVariable<Schema extends z.ZodType>(value: Schema) {
  const dollar = z.string().startsWith('$', { abort: true, error: 'expected a variable' })
  return z.union([value, dollar.pipe(variable)]).optional()
}

export const senderSchema = orVariable(address).describe(
  'The sender: $account0 (the default) to $account9, $admin, or a validator.',
)

/** Makes an InputError of `work` a mistake in the step. */
export function orRefusal<T>(context: z.RefinementCtx, work: () => T): T {
  try {
    return work()
  } catch (error) {
    if (!(error instanceof InputError)) throw error
    context.addIssue({ code: 'custom', message: error.message, continue: false })
    return z.NEVER
  }
}

/** With variables among them, only their number is known before the run. */
export function checkArguments(callable: Callable, args: unknown[] | undefined, context: z.RefinementCtx): void {
  const isOpen = args?.length === callable.inputs.length && JSON.stringify(args).includes('"$')
  if (!isOpen) orRefusal(context, () => encodeWith(callable, args))
}

export function encodeFilled(
  callable: Callable,
  args: unknown[] | undefined,
  variables: ReadonlyMap<string, string>,
): Hex {
  return encodeWith(
    callable,
    args?.map((value) => substitute(value, variables)),
  )
}
