import { bigIntMax } from '@ethereumjs/util'
import type { Fork } from '../../../base/genesis.ts'
import { type Hex, shortHex } from '../../../base/hex.ts'
import { EMPTY_LIST_HASH } from '../../../base/keccak.ts'
import { checkHeaderFields } from './block-rules.ts'
import { InvalidBlockError } from './errors.ts'
import { hashHeader } from './header.ts'
import type { Block, ChainReader, ChainSpec, Header } from './types.ts'

// The rules of a chain's past before the merge, without the Ethash seal: such blocks come from a file, and not from miners.

const ETHER = 10n ** 18n
const DIFFICULTY_MIN = 131_072n
const OMMER_DEPTH_MAX = 6

/** Newest first. */
const REWARDS: [Fork, bigint][] = [
  ['constantinople', 2n * ETHER],
  ['byzantium', 3n * ETHER],
  ['frontier', 5n * ETHER],
]
const BOMB_DELAYS: [Fork, number][] = [
  ['grayGlacier', 11_400_000],
  ['arrowGlacier', 10_700_000],
  ['london', 9_700_000],
  ['muirGlacier', 9_000_000],
  ['constantinople', 5_000_000],
  ['byzantium', 3_000_000],
]

export function checkDifficulty(header: Header, parent: Header, spec: ChainSpec): void {
  const delay = BOMB_DELAYS.find(([fork]) => spec.isActive(fork, header))?.[1] ?? 0
  const period = Math.floor((header.number - delay) / 100_000)
  const bomb = period >= 2 ? 2n ** BigInt(period - 2) : 0n
  const adjusted = parent.difficulty + (parent.difficulty / 2048n) * adjustmentOf(header, parent, spec)
  const expected = bigIntMax(adjusted, DIFFICULTY_MIN) + bomb
  if (header.difficulty !== expected)
    throw new InvalidBlockError(`difficulty is ${header.difficulty}, but its parent gives ${expected}`)
}

/** EIP-100, EIP-2, and Frontier's rule. */
function adjustmentOf(header: Header, parent: Header, spec: ChainSpec): bigint {
  const seconds = header.timestamp - parent.timestamp
  if (spec.isActive('byzantium', header))
    return bigIntMax((parent.ommersHash === EMPTY_LIST_HASH ? 1n : 2n) - seconds / 9n, -99n)
  if (spec.isActive('homestead', header)) return bigIntMax(1n - seconds / 10n, -99n)
  return seconds < 13n ? 1n : -1n
}

/** Each is a valid child of a recent ancestor, and is neither an ancestor nor rewarded already. */
export function checkOmmers(
  { header, ommers }: Block,
  chain: ChainReader,
  checkHeader: (ommer: Header, parent: Header) => void,
): void {
  if (ommers.length === 0) return
  const ancestors = new Map<Hex, Header>()
  const taken = new Set<Hex>()
  for (
    let block = chain.block(header.parentHash);
    block && ancestors.size <= OMMER_DEPTH_MAX;
    block = chain.block(block.header.parentHash)
  ) {
    ancestors.set(block.hash, block.header)
    for (const hash of [block.hash, ...block.ommers.map((ommer) => hashHeader(ommer))]) taken.add(hash)
  }
  for (const ommer of ommers) {
    const hash = hashHeader(ommer)
    const parent = ommer.parentHash === header.parentHash ? undefined : ancestors.get(ommer.parentHash)
    if (taken.has(hash)) throw new InvalidBlockError(`the ommer ${shortHex(hash)} is in the chain already`)
    if (!parent) throw new InvalidBlockError(`the ommer ${shortHex(hash)} is no sibling of a recent ancestor`)
    taken.add(hash)
    checkHeaderFields(ommer, parent, chain.spec)
    checkHeader(ommer, parent)
  }
}

export function miningRewards({ header, ommers }: Block, spec: ChainSpec): { address: Hex; amount: bigint }[] {
  const reward = REWARDS.find(([fork]) => spec.isActive(fork, header))?.[1] ?? 0n
  return [
    ...ommers.map(({ coinbase, number }) => ({
      address: coinbase,
      amount: (BigInt(number + 8 - header.number) * reward) / 8n,
    })),
    { address: header.coinbase, amount: reward + (reward / 32n) * BigInt(ommers.length) },
  ]
}
