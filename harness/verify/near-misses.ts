import { describeValue, nearestName } from '../../base/wording.ts'
import { OPTIONAL_HEADER_FIELDS } from './header-fields.ts'
import { isObject, type JsonObject } from './json-envelope.ts'
import { asRpcJson, isKnownKey } from './saved-json.ts'

interface Guess {
  json: unknown
  /** Names the first such key. */
  complaint: string
}

/**
 * The result of `asRpcJson` as it would be if a key like `baseFee` stood for the absent field of a header that it
 * resembles; undefined if there is no such key. Clients add keys of their own, so a likeness proves nothing: the key
 * is to blame only if the guess is judged to have fewer faults.
 */
export function guessNearMisses(json: unknown): Guess | undefined {
  let complaint: string | undefined

  function guessIn(value: unknown): unknown {
    if (Array.isArray(value)) return value.map(guessIn)
    if (!isObject(value)) return value
    if (!('parentHash' in value))
      return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, guessIn(member)]))
    const header = { ...value }
    for (const field of OPTIONAL_HEADER_FIELDS) {
      if (header[field] !== undefined && header[field] !== null) continue
      const key = nearestName(field, strayKeys(header))
      // The encoding stops at the first absent field.
      if (key === undefined) break
      complaint ??= `the header of block ${Number(header.number)} has the key ${describeValue(key)}: did you mean "${field}"?`
      header[field] = header[key]
      delete header[key]
    }
    return header
  }

  const guessed = guessIn(json)
  return complaint === undefined ? undefined : { json: asRpcJson(guessed), complaint }
}

function strayKeys(header: JsonObject): string[] {
  return Object.keys(header).filter((key) => !isKnownKey(key) && typeof header[key] !== 'object')
}
