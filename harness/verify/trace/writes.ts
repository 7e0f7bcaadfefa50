import { fromHex, type Hex, toQuantity } from '../../../base/hex.ts'
import { keccakHex } from '../../../base/keccak.ts'
import type { ListedWrite, ListedWrites } from '../../history/served-facts.ts'
import type { BlockWrites } from '../block-writes.ts'

type Field = ListedWrite[1]

/** A value that one step leaves differently on the two sides. Undefined is a side that does not change it. */
export interface WriteDifference {
  index: number
  address: Hex
  field: Field
  listed?: Hex
  expected?: Hex
}

/** Balances come last: those of the sender and the fee recipient follow from any other difference, through the gas. */
const RANKS: Partial<Record<Field, number>> = { code: 1, nonce: 2, balance: 3 }

/** In the form of an access list. */
export function listWrites(steps: BlockWrites): ListedWrites {
  const listed: ListedWrites = {}
  for (const [index, accounts] of steps.entries())
    for (const [address, { balance, nonce, code, slots }] of accounts) {
      const writes = listed[address] ?? []
      listed[address] = writes
      for (const [slot, { after }] of slots) writes.push([index, toQuantity(BigInt(slot)), toQuantity(after)])
      if (balance) writes.push([index, 'balance', toQuantity(balance.after)])
      if (nonce) writes.push([index, 'nonce', toQuantity(nonce.after)])
      if (code) writes.push([index, 'code', keccakHex(fromHex(code.after))])
    }
  return listed
}

/** Those of the first step that has any, the likeliest cause first. */
export function firstWriteDifferences(listed: ListedWrites, expected: BlockWrites): WriteDifference[] {
  const values = new Map<string, WriteDifference>()
  for (const [side, all] of [
    ['listed', listed],
    ['expected', listWrites(expected)],
  ] as const)
    for (const [address, writes] of Object.entries(all) as [Hex, ListedWrite[]][])
      for (const [index, field, value] of writes) {
        const key = `${index} ${address} ${field}`
        values.set(key, { index, address, field, ...values.get(key), [side]: value })
      }

  // EIP-7928 does not say how to list an account that is destroyed after the transaction that made it.
  const isDestroyed = ({ index, address }: WriteDifference) => expected[index]?.get(address)?.nonce?.after === 0n
  const differences = [...values.values()]
    .filter((value) => value.listed !== value.expected && (value.field === 'balance' || !isDestroyed(value)))
    .sort((a, b) => a.index - b.index || (RANKS[a.field] ?? 0) - (RANKS[b.field] ?? 0))
  return differences.filter(({ index }) => index === differences[0]?.index)
}
