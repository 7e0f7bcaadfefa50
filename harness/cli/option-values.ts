import { InvalidArgumentError } from 'commander'
import { InputError, messageOf } from '../../base/errors.ts'

export const JOBS_MAX = 256
/** What a timer can count. */
const TIME_MS_MAX = 2 ** 31 - 1

export function wholeNumber(min: number, max = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    const value = /^(\d+|0x[0-9a-f]+)$/i.test(text) ? Number(text) : Number.NaN
    if (value >= min && value <= max) return value
    const isOpen = max === Number.MAX_SAFE_INTEGER && !(value > max)
    throw new InvalidArgumentError(`Expected a whole number ${isOpen ? `of ${min} or more` : `from ${min} to ${max}`}.`)
  }
}

export function shard(text: string): { index: number; count: number } {
  const [index = 0, count = 0] = /^(\d{1,9})\/(\d{1,9})$/.exec(text)?.slice(1).map(Number) ?? []
  if (index >= 1 && index <= count) return { index, count }
  throw new InvalidArgumentError('Expected i/n with i from 1 to n, such as 2/4.')
}

export function pattern(text: string): RegExp {
  try {
    return new RegExp(text, 'i')
  } catch (error) {
    throw new InvalidArgumentError(`${messageOf(error)}.`)
  }
}

/** An empty one is what an unset shell variable leaves. */
export function path(text: string): string {
  if (text === '') throw new InvalidArgumentError('Expected a path.')
  return text
}

/** The reader of durations loads only when one is given. Throws `InputError`. */
export async function millisecondsOf(
  flag: string,
  text: string,
  kind: 'duration' | 'timeLimit' = 'duration',
): Promise<number> {
  const { data, error } = (await import('../scenario/values.ts'))[kind].safeParse(text)
  if (data === undefined) throw new InputError(`${flag}: ${error?.issues[0]?.message}`)
  if (data > TIME_MS_MAX) throw new InputError(`${flag} is longer than the limit of 24 days`)
  return data
}
