import { RLP } from '@ethereumjs/rlp'
import fc from 'fast-check'

// Arbitraries that damage a valid input in one place, which gets much further into a decoder than noise does.

function placesIn(value, path = []) {
  const isBranch = typeof value === 'object' && value !== null && !(value instanceof Uint8Array)
  return [path, ...(isBranch ? Object.keys(value).flatMap((key) => placesIn(value[key], [...path, key])) : [])]
}

function changed(value, [key, ...rest], change) {
  if (key === undefined) return change(value)
  const inner = changed(value[key], rest, change)
  if (Array.isArray(value)) return value.toSpliced(Number(key), 1, ...(inner === undefined ? [] : [inner]))
  return { ...value, [key]: inner }
}

/** One part is replaced, taken out, doubled or cut short. */
function damagedTree(tree, strange) {
  const change = fc.oneof(
    { arbitrary: strange.map((other) => () => other), weight: 4 },
    fc.constantFrom(
      () => undefined,
      (part) => [part, part],
      (part) => part?.slice?.(0, -1),
      (part) => part?.slice?.(0, -2),
    ),
  )
  return fc.tuple(fc.constantFrom(...placesIn(tree)), change).map(([path, each]) => changed(tree, path, each))
}

const strangeJson = fc.oneof(
  fc.jsonValue({ maxDepth: 1 }),
  fc.constantFrom(
    '',
    '0x',
    '0x0',
    '0x00',
    '0xc0',
    '0xzz',
    '-0x1',
    `0x${'ff'.repeat(8)}`,
    `0x${'ff'.repeat(32)}`,
    `0x${'ff'.repeat(33)}`,
  ),
  fc.constantFrom(null, [], {}, -1, 0.5, 1e308, '__proto__', 'constructor', 'latest', 'pending', '$x'),
)

const strangeItem = fc.oneof(
  fc.uint8Array({ maxLength: 70 }),
  fc.constantFrom([], [[]], ...[0, 1, 7, 8, 20, 32, 33, 65].map((length) => new Uint8Array(length).fill(255))),
)

export const damagedJson = (value) => damagedTree(value, strangeJson)

/** Of text or bytes: a few of them are cut out, and others put in their place. */
export function damagedSequence(sequence, pieces) {
  return fc
    .tuple(fc.nat(sequence.length), fc.nat(4), pieces)
    .map(([at, cut, piece]) => [...sequence.slice(0, at), ...piece, ...sequence.slice(at + cut)])
}

export function damagedBytes(bytes) {
  const raw = damagedSequence(bytes, fc.uint8Array({ maxLength: 4 })).map((items) => Uint8Array.from(items))
  try {
    const wellFormed = damagedTree(RLP.decode(bytes), strangeItem).map((item) => RLP.encode(item))
    return fc.oneof(raw, wellFormed, wellFormed, wellFormed)
  } catch {
    return raw
  }
}
