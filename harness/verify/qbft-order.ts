import { InputError } from '../../base/errors.ts'
import type { Hex } from '../../base/hex.ts'
import type { HeaderFields } from './header-fields.ts'
import { readQbftHeader } from './qbft-header.ts'
import type { HeaderInput } from './qbft-input.ts'
import type { HeaderFinding } from './qbft-range.ts'
import { linkFaults } from './qbft-rules.ts'
import { MalformedError, orMalformed } from './rlp-reader.ts'

// A header that names the one before it as its parent is in its place: if its number is wrong, the chain is at fault.

type HeaderJudge = (input: HeaderInput) => HeaderFinding

export function assertNotNewestFirst(headers: HeaderFields[]): void {
  const isReversed = headers.every((header, index) => {
    const before = headers[index - 1]
    return !before || (header.number === before.number - 1 && header.parentHash !== hashOf(before))
  })
  if (isReversed && headers.length > 1)
    throw new InputError(
      `the headers are newest first, from block ${headers[0]?.number} down to ${headers.at(-1)?.number}: give them oldest first`,
    )
}

/** The judge of these headers, which says what is wrong with the file where that is why a link is broken. */
export function withOrderExplained(judge: HeaderJudge, headers: HeaderFields[]): HeaderJudge {
  const numbers = [...new Set(headers.map(({ number }) => number))].sort((a, b) => a - b)
  const nextInFile = new Map(numbers.map((number, index) => [number, numbers[index + 1]]))
  const seen = new Map<number, Hex | undefined>()
  let last: { number: number; hash?: Hex; isMisnumbered: boolean } | undefined

  function causeOf({ number, facts }: HeaderFinding, before: number): string {
    if (seen.has(number))
      return seen.get(number) === facts?.hash
        ? 'the file repeats this header'
        : 'the file has two different headers with this number'
    const next = nextInFile.get(before)
    if (number < before || next === undefined || next === before + 1) return 'the file has its headers out of order'
    return `the file lacks ${next === before + 2 ? `block ${before + 1}` : `blocks ${before + 1} to ${next - 1}`}`
  }

  return (input) => {
    const finding = judge(input)
    const { header } = input
    const skips = last !== undefined && header.number !== last.number + 1
    const isLinked = header.parentHash === last?.hash
    if (last && skips && !isLinked && !last.isMisnumbered) {
      const brokenLinks = linkFaults(header, last)
      const others = finding.faults.filter((fault) => !brokenLinks.includes(fault))
      finding.faults = [`comes after block ${last.number}: ${causeOf(finding, last.number)}`, ...others]
    }
    last = { number: header.number, hash: finding.facts?.hash, isMisnumbered: skips && isLinked }
    seen.set(last.number, last.hash)
    return finding
  }
}

function hashOf(fields: HeaderFields): Hex | undefined {
  const header = orMalformed(() => readQbftHeader(fields))
  return header instanceof MalformedError ? undefined : header.hash
}
