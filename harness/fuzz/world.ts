import fc, { type Arbitrary } from 'fast-check'
import { formatDuration } from '../../base/duration.ts'
import type { NetworkConfig } from '../scenario/scenario.ts'
import { faultsTolerated, quorumOf } from '../verify/qbft-schedule.ts'

export interface DrawnNode {
  role: 'validator' | 'follower' | 'twin'
  /** `unsure` has a fault that may have crashed it. */
  state: 'up' | 'unsure' | 'down' | 'paused' | 'left'
}

/**
 * What the steps drawn so far have made of a network. A step's arbitrary reads it, so that it draws only what makes
 * sense now, and nothing that takes the network beyond what the protocol promises to bear.
 */
export class World {
  /** Steps take it from here, so that only a fuzzer loads it. */
  readonly fc = fc
  readonly network: NetworkConfig
  readonly blockMs: number
  readonly nodes = new Map<string, DrawnNode>()
  /** The faults in force that another step can end, by whatever names the steps give them. */
  readonly marks = new Set<string>()
  /** The validators that may have signed two things: wiped or Byzantine. */
  readonly faulty = new Set<string>()
  /** The node that the last step aimed at, which the next one then prefers. */
  focus?: string
  /** How many blocks pass between steps in this run, at most. */
  readonly pace: number

  constructor(network: NetworkConfig, pace: number) {
    this.network = network
    this.pace = pace
    this.blockMs = network.blockTimeMs ?? 1000
    for (let index = 0; index < network.validators; index++)
      this.nodes.set(`v${index}`, { role: 'validator', state: 'up' })
    for (let index = 0; index < network.followers; index++)
      this.nodes.set(`f${index}`, { role: 'follower', state: 'up' })
  }

  /** Those that have not left, in any of these states. */
  names(...states: DrawnNode['state'][]): string[] {
    return [...this.nodes]
      .filter(([, { state }]) => (states.length > 0 ? states.includes(state) : state !== 'left'))
      .map(([name]) => name)
  }

  validators(...states: DrawnNode['state'][]): string[] {
    return this.names(...states).filter((name) => this.nodes.get(name)?.role === 'validator')
  }

  set(names: string | readonly string[], state: DrawnNode['state']): void {
    for (const name of [names].flat()) {
      const node = this.nodes.get(name)
      if (node) node.state = state
    }
  }

  /** Too few validators run for any block to be made, so that time costs next to nothing. */
  get isHalted(): boolean {
    const running = this.validators('up', 'unsure').length
    if (this.network.consensus === 'pos') return running === 0
    return running < Math.min(...this.#setSizes().map(quorumOf)) - this.#everValidators() + this.validators().length
  }

  /** Some node runs on a sound disk, so that a step can count on its answers. */
  get hasSoundNode(): boolean {
    return this.names('up').some((name) => !this.marks.has(`disk of ${name}`))
  }

  /** More than half the validators run without a fault of their own, whichever of the joins and leaves have taken effect. */
  get hasSoundMajority(): boolean {
    const isSound = (name: string) =>
      !this.marks.has(`disk of ${name}`) && !this.marks.has(`clock of ${name}`) && !this.faulty.has(name)
    const founders = this.validators('up').filter((name) => Number(name.slice(1)) < this.network.validators)
    return 2 * founders.filter(isSound).length > this.#everValidators()
  }

  /** Whether safety holds with this validator faulty too, in every set that the joins and leaves can give. */
  bears(name: string, fault: 'wiped' | 'byzantine'): boolean {
    if (this.nodes.get(name)?.role !== 'validator') return fault === 'wiped'
    const count = new Set([...this.faulty, name]).size
    // A wiped validator does go on voting, so it is enough that two quorums share one that remembers.
    const tolerated = (size: number) => (fault === 'wiped' ? 2 * quorumOf(size) - size - 1 : faultsTolerated(size))
    if (this.network.consensus === 'pos') return this.#setSizes().every((size) => 3 * count < size)
    return this.#setSizes().every((size) => count <= tolerated(size))
  }

  one(names: readonly string[]): Arbitrary<string> | undefined {
    if (this.focus && names.includes(this.focus)) return fc.constant(this.focus)
    return names.length > 0 ? fc.constantFrom(...names) : undefined
  }

  /** Mostly one, and at times several or all. */
  some(names: readonly string[]): Arbitrary<string | string[]> | undefined {
    const one = this.one(names)
    if (!one || names.length === 1) return one
    const several = fc.subarray([...names], { minLength: 2 })
    return fc.oneof({ arbitrary: one, weight: 3 }, { arbitrary: several, weight: 2 })
  }

  /** As likely in any octave between the two as in any other. */
  number(min: number, max: number): Arbitrary<number> {
    const octaves: [number, number][] = []
    for (let low = min; low <= max; low *= 2) octaves.push([low, Math.min(2 * low - 1, max)])
    return fc.constantFrom(...octaves).chain(([low, high]) => fc.integer({ min: low, max: high }))
  }

  /** Counted in block times, and written with two digits. */
  duration(blocksMin: number, blocksMax: number): Arbitrary<string> {
    const [minMs, maxMs] = [blocksMin, blocksMax].map((blocks) => Math.max(1, Math.round(blocks * this.blockMs)))
    return this.number(minMs ?? 1, maxMs ?? 1).map((ms) => formatDuration(Number(ms.toPrecision(2))))
  }

  #everValidators(): number {
    return [...this.nodes.values()].filter(({ role }) => role === 'validator').length
  }

  /** Joins and leaves take effect in the background, in an order with the other steps that nobody knows. */
  #setSizes(): number[] {
    const most = this.#everValidators()
    const fewest = Math.max(1, this.network.validators - (most - this.validators().length))
    return Array.from({ length: most - fewest + 1 }, (_, index) => fewest + index)
  }
}
