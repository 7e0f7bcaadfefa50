import { InputError } from '../../base/errors.ts'

/** Kubernetes gives it to each pod of an indexed Job. It counts from 0. */
export const INDEX_VARIABLE = 'JOB_COMPLETION_INDEX'

/** Throws `InputError`. */
export function shardOfJob(count: number, env: Record<string, string | undefined>): { index: number; count: number } {
  const text = env[INDEX_VARIABLE] ?? ''
  if (/^\d+$/.test(text) && Number(text) < count) return { index: Number(text) + 1, count }
  throw new InputError(`--job-shards ${count} needs ${INDEX_VARIABLE} from 0 to ${count - 1}, and it is "${text}"`)
}
