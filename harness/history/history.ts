import type { BeaconConfig } from '../../base/beacon.ts'
import type { Genesis } from '../../base/genesis.ts'
import { parseGenesis } from '../../base/genesis-json.ts'
import { type Hex, shortHex } from '../../base/hex.ts'
import type { Ability, ClientFacts } from '../../nodes/adapters/client-spec.ts'
import type { BlockId, Entry, EntryOf, Fact } from './entries.ts'
import type { RpcHeader } from './rpc-objects.ts'

/** All that happened in a run, in order, with the look-ups that checks share. */
export class History {
  readonly entries: Entry[] = []
  readonly #byType = new Map<Fact['type'], Entry[]>()
  readonly #blocks = new Map<Hex, EntryOf<'block'>>()
  readonly #balances = new Map<Hex, EntryOf<'balances'>>()
  #genesis?: Genesis

  constructor(entries: Iterable<Entry> = []) {
    for (const entry of entries) this.append(entry)
  }

  append(entry: Entry): void {
    this.entries.push(entry)
    const sameType = this.#byType.get(entry.type)
    if (sameType) sameType.push(entry)
    else this.#byType.set(entry.type, [entry])
    if (entry.type === 'block') this.#blocks.set(entry.block.hash, entry)
    if (entry.type === 'balances') this.#balances.set(entry.hash, entry)
  }

  all<Type extends Fact['type']>(type: Type): readonly EntryOf<Type>[] {
    return (this.#byType.get(type) ?? []) as EntryOf<Type>[]
  }

  get genesis(): Genesis {
    this.#genesis ??= parseGenesis(this.all('run')[0]?.genesis)
    return this.#genesis
  }

  /** Undefined unless the network runs proof of stake. */
  get beacon(): BeaconConfig | undefined {
    return this.all('run')[0]?.beacon
  }

  block(hash: Hex): EntryOf<'block'> | undefined {
    return this.#blocks.get(hash)
  }

  /** The block, as of the node that served its balances. */
  withBalances(entry: EntryOf<'block'>): EntryOf<'block'> {
    const later = entry.balances ? undefined : this.#balances.get(entry.block.hash)
    return later ? { ...entry, node: later.node, balances: later.balances } : entry
  }

  /** The time from then to the last entry, less that for which the harness was held up. */
  attendedMsSince(fromMs: number): number {
    const lostMs = this.all('gap').reduce((sum, { atMs, durationMs }) => sum + (atMs > fromMs ? durationMs : 0), 0)
    return (this.entries.at(-1)?.atMs ?? 0) - fromMs - lostMs
  }

  /** Whether a block is `ancestor` or has it below. Undefined if a block between them was not recorded. */
  descendsFrom({ number, hash }: BlockId, ancestor: BlockId): boolean | undefined {
    let reached: Hex | undefined = hash
    for (let height = number; reached && height > ancestor.number; height--)
      reached = this.block(reached)?.block.parentHash
    return reached && reached === ancestor.hash
  }

  /** The header as the committing node holds it, with its own seals. */
  headerOf(commit: EntryOf<'commit'>): RpcHeader | undefined {
    const block = this.block(commit.hash)?.block
    if (!block || !commit.differs) return block
    const header: Record<string, unknown> = { ...block, ...commit.differs }
    for (const field in header) if (header[field] === null) delete header[field]
    return header as unknown as RpcHeader
  }

  node(name: string): EntryOf<'node'> | undefined {
    return this.all('node').find(({ node }) => node === name)
  }

  /** Undefined for chainquake's own. */
  clientOf(node: string): ClientFacts | undefined {
    return this.node(node)?.client
  }

  /** Whether the scenario has given it any cause to lack old data. */
  mayPrune(node: string): boolean {
    const { retention, origin } = this.node(node) ?? {}
    return retention !== undefined || (origin?.prunedBelow ?? 0) > 0
  }

  lacks(node: string, ability: Ability): boolean {
    return this.clientOf(node)?.lacks.includes(ability) ?? false
  }

  /** The name of the node with this validator address, or else the address, shortened. */
  nameOf(address: Hex): string {
    return this.all('node').find((entry) => entry.address === address)?.node ?? shortHex(address)
  }
}
