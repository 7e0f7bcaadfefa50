import { type Hex, toHex, toWord } from '../../../../base/hex.ts'
import type { AccessListEntry, Log } from '../../chain/types.ts'
import type { LoggedDraft } from '../../state/logged-draft.ts'
import type { AncestorHashes } from '../ancestry.ts'
import type { Environment } from '../environment.ts'

const STACK_MAX = 1024
const MEMORY_BYTES_MAX = 64 * 1024
const GAS = { warmRead: 100, coldRead: 2100, set: 20_000, reset: 2900, clearRefund: 4800, stipend: 2300 }

/** Ends a quick run, whose work the library then does from the start. One object, since it is no fault and needs no stack. */
export const NOT_QUICK = new Error('this needs the whole EVM')

export interface Surroundings extends Environment {
  hashOfAncestor: AncestorHashes
}

export interface Message {
  caller: Hex
  to: Hex
  value: bigint
  data: Uint8Array
  gas: number
  accessList: readonly AccessListEntry[]
}

// Runs never overlap, since they await nothing. Each leaves it zeroed.
const memory = new Uint8Array(MEMORY_BYTES_MAX)
const words = new DataView(memory.buffer)

/** The gas, stack, memory and storage of one call that makes no other. It throws `NOT_QUICK` where the EVM would halt. */
export class Frame {
  readonly state: LoggedDraft
  readonly environment: Surroundings
  readonly message: Message
  readonly stack: bigint[] = []
  readonly logs: Log[] = []
  gasLeft: number
  refund = 0
  #memoryWords = 0
  /** The slots that it has met, as the transaction found them. */
  readonly #originals = new Map<Hex, bigint>()
  readonly #listedSlots: Set<Hex>

  constructor(state: LoggedDraft, environment: Surroundings, message: Message) {
    this.state = state
    this.environment = environment
    this.message = message
    this.gasLeft = message.gas
    this.#listedSlots = new Set(
      message.accessList.flatMap(({ address, storageKeys }) => (address === message.to ? storageKeys : [])),
    )
  }

  pay(gas: number): void {
    this.gasLeft -= gas
    if (this.gasLeft < 0) throw NOT_QUICK
  }

  pop(): bigint {
    const word = this.stack.pop()
    if (word === undefined) throw NOT_QUICK
    return word
  }

  push(word: bigint | undefined): void {
    if (word === undefined || this.stack.push(word) > STACK_MAX) throw NOT_QUICK
  }

  /** Pays for the memory up to the end of this range, and gives the range. */
  range(offset: bigint, length: bigint): Uint8Array {
    const start = length === 0n ? 0 : this.#reach(offset, Number(length))
    return memory.subarray(start, start + Number(length))
  }

  loadWord(offset: bigint): bigint {
    const at = this.#reach(offset, 32)
    const high = (words.getBigUint64(at) << 64n) | words.getBigUint64(at + 8)
    const low = (words.getBigUint64(at + 16) << 64n) | words.getBigUint64(at + 24)
    return (high << 128n) | low
  }

  storeWord(offset: bigint, word: bigint): void {
    const at = this.#reach(offset, 32)
    words.setBigUint64(at, word >> 192n)
    words.setBigUint64(at + 8, word >> 128n)
    words.setBigUint64(at + 16, word >> 64n)
    words.setBigUint64(at + 24, word)
  }

  loadSlot(key: bigint): bigint {
    const slot = toWord(key)
    this.pay(this.#isWarm(slot) ? GAS.warmRead : GAS.coldRead)
    return this.#meet(slot)
  }

  /** EIP-2200, with the prices of EIP-2929 and the refunds of EIP-3529. */
  storeSlot(key: bigint, value: bigint): void {
    if (this.gasLeft <= GAS.stipend) throw NOT_QUICK
    const slot = toWord(key)
    if (!this.#isWarm(slot)) this.pay(GAS.coldRead)
    const current = this.#meet(slot)
    const original = this.#originals.get(slot)
    const firstWriteGas = original === 0n ? GAS.set : GAS.reset
    this.pay(value !== current && current === original ? firstWriteGas : GAS.warmRead)
    if (value !== current) {
      if (original !== 0n) this.refund += GAS.clearRefund * (Number(value === 0n) - Number(current === 0n))
      if (value === original) this.refund += firstWriteGas - GAS.warmRead
    }
    this.state.setStorage(this.message.to, slot, value)
  }

  log(topicCount: number): void {
    const data = this.range(this.pop(), this.pop())
    this.pay(8 * data.length)
    const topics = Array.from({ length: topicCount }, () => toWord(this.pop()))
    this.logs.push({ address: this.message.to, topics, data: toHex(data) })
  }

  close(): void {
    memory.fill(0, 0, 32 * this.#memoryWords)
  }

  #reach(offset: bigint, length: number): number {
    const start = Number(offset)
    const count = Math.ceil((start + length) / 32)
    if (count <= this.#memoryWords) return start
    if (32 * count > MEMORY_BYTES_MAX) throw NOT_QUICK
    this.pay(memoryGas(count) - memoryGas(this.#memoryWords))
    this.#memoryWords = count
    return start
  }

  #isWarm(slot: Hex): boolean {
    return this.#originals.has(slot) || this.#listedSlots.has(slot)
  }

  #meet(slot: Hex): bigint {
    const value = this.state.storage(this.message.to, slot)
    if (!this.#originals.has(slot)) this.#originals.set(slot, value)
    return value
  }
}

function memoryGas(wordCount: number): number {
  return 3 * wordCount + Math.floor((wordCount * wordCount) / 512)
}
