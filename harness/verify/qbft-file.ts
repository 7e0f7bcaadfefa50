import { readEncodedSequence } from '../../base/data-file.ts'
import { InputError } from '../../base/errors.ts'
import { naming } from '../../base/naming.ts'
import { isObject } from './json-envelope.ts'
import { guessNearMisses } from './near-misses.ts'
import type { RangeOptions } from './qbft-range.ts'
import { asRpcJson } from './saved-json.ts'
import { type QbftVerification, verifyQbftHeaders } from './verify-qbft.ts'

/** An epoch is 30,000 blocks by default. Over RPC each is about 2,000 bytes, and 69 more for each transaction. */
const LIMITS = { mebibytesMax: 256, valuesMax: 5_000_000 }

/** Throws InputError if the file cannot be read, or if a misspelt key is what makes a header fail. */
export function verifyQbftFile(file: string, options: RangeOptions): QbftVerification {
  const values = readEncodedSequence(file, LIMITS)
  return naming(file, () => {
    const json = asRpcJson(values.length === 1 ? values[0] : values.flatMap(itemsOf))
    const verification = verifyQbftHeaders(json, options)
    const guess = verification.verdict === 'fail' && guessNearMisses(json)
    if (guess && isBetter(guess.json, verification, options)) throw new InputError(guess.complaint)
    return verification
  })
}

/** Any other envelope stays, so that an error in it is named with its place. */
function itemsOf(value: unknown): unknown {
  return isObject(value) && Array.isArray(value.result) ? value.result : value
}

function isBetter(guess: unknown, verification: QbftVerification, options: RangeOptions): boolean {
  try {
    return faultCount(verifyQbftHeaders(guess, options)) < faultCount(verification)
  } catch (error) {
    if (error instanceof InputError) return false
    throw error
  }
}

function faultCount({ items }: QbftVerification): number {
  return items.reduce((count, { faults }) => count + faults.length, 0)
}
