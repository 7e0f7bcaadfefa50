import { z } from 'zod'
import { InputError } from '../../base/errors.ts'
import { adminAccount, fundedAccounts } from '../network/keys.ts'
import type { NetworkPlan } from '../network/plan.ts'

const VARIABLE = /^\$[A-Za-z_][\w-]*$/

/** `$name`, as it stands in a step. */
export const variable = z.string().regex(VARIABLE, { error: 'expected a variable such as $account0', abort: true })

/** What follows `as:`. */
export const variableName = z.string().regex(/^[A-Za-z_][\w-]*$/, 'expected a name of letters, digits, - and _')

/** The addresses of the first nodes and of the funded accounts, by name without the `$`. */
export function initialVariables({ nodes }: NetworkPlan): Map<string, string> {
  return new Map([
    ...nodes.map(({ name, key }) => [name, key.address] as const),
    ...fundedAccounts().map(({ address }, index) => [`account${index}`, address] as const),
    ['admin', adminAccount().address],
  ])
}

/** Replaces each string that is a `$name`, at any depth. */
export function substitute(value: string, variables: ReadonlyMap<string, string>): string
export function substitute(value: unknown, variables: ReadonlyMap<string, string>): unknown
export function substitute(value: unknown, variables: ReadonlyMap<string, string>): unknown {
  if (Array.isArray(value)) return value.map((item) => substitute(item, variables))
  if (typeof value === 'object' && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value)))
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, substitute(item, variables)]))
  if (typeof value !== 'string' || !VARIABLE.test(value)) return value
  const found = variables.get(value.slice(1))
  if (found === undefined) throw new InputError(`${value} has not been set yet`)
  return found
}
