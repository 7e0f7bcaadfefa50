import { type BeaconConfig, slotAt } from '../../../base/beacon.ts'
import type { EngineCall } from '../../../base/engine-api.ts'
import type { Genesis } from '../../../base/genesis.ts'
import type { Hex } from '../../../base/hex.ts'
import { keccakHex } from '../../../base/keccak.ts'
import type { Cancel, Host, Peer } from '../host/host.ts'
import { genesisState } from './core/transition.ts'
import type { State } from './core/types.ts'
import { Duties } from './duties.ts'
import { Execution } from './execution.ts'
import type { Attempt } from './faults.ts'
import { Caution } from './gossip/caution.ts'
import { Fetcher } from './gossip/fetcher.ts'
import { Gossip } from './gossip/gossip.ts'
import { Holds } from './holds.ts'
import { Importer } from './importer.ts'
import { Pump } from './pump.ts'
import { encodeJson } from './schemas.ts'
import { Signatures } from './signatures.ts'
import { Signer } from './signer.ts'
import { Steering } from './steering.ts'
import type { Storage } from './storage.ts'
import { Store } from './store.ts'

export interface BeaconOptions {
  config: BeaconConfig
  genesis: Genesis
  /** A follower has none. */
  validatorKey?: Uint8Array
  engine: EngineCall
}

interface Surroundings {
  genesisHash: Hex
  storage: Storage
  peers: ReadonlySet<Peer>
  attempt: Attempt
}

/** The parts of a beacon node, and what sets them going: news, and a tick at the start and the middle of each slot. */
export class BeaconNode {
  readonly host: Host
  readonly config: BeaconConfig
  readonly signatures: Signatures
  readonly store: Store
  readonly holds: Holds
  readonly importer: Importer
  readonly steering: Steering
  readonly fetcher: Fetcher
  readonly gossip: Gossip
  readonly duties: Duties | undefined
  readonly #caution: Caution
  /** Each looks for what there is to do, and does it. What fails is found again at the next tick. */
  readonly #jobs: Pump[]
  #cancelTick: Cancel | undefined
  #isStopped = false

  constructor(host: Host, options: BeaconOptions, { genesisHash, storage, peers, attempt }: Surroundings) {
    const { config, genesis, validatorKey, engine } = options
    const { clock, log } = host
    const { genesisTimeMs, slotMs, slotsPerEpoch, validators } = config
    const root = keccakHex(encodeJson([genesisHash, genesisTimeMs, slotMs, slotsPerEpoch, validators.toSorted()]))
    const first = genesisState(config, { root, hash: genesisHash, timestamp: Number(genesis.header.timestamp) })
    const react = () => this.react()

    const signatures = new Signatures(root)
    const store = new Store(config, first, storage, signatures)
    const holds = new Holds(clock)
    const execution = new Execution(genesis, engine, store)
    const importer = new Importer({ host, config, store, execution, attempt, imported: react })
    const steering = new Steering({ store, execution, holds, refused: (head, reason) => this.#disown(head, reason) })
    const fetcher = new Fetcher({ clock, config, store, importer })
    const gossip = new Gossip({ log, peers, store, signatures, importer, fetcher, voted: react })
    const caution = new Caution({ host, store, fetcher })
    const duties =
      validatorKey &&
      new Duties({
        ...{ clock, config, store, execution, steering, holds },
        signer: new Signer(validatorKey, store, signatures),
        isInformed: () => caution.isInformed(),
        publishBlock(block) {
          gossip.publishBlock(block)
          importer.offer(block)
          return importer.drain()
        },
        publishVote(vote) {
          gossip.publishVote(vote)
          store.addVote(vote)
          react()
        },
      })

    this.host = host
    this.config = config
    this.signatures = signatures
    this.store = store
    this.holds = holds
    this.importer = importer
    this.steering = steering
    this.fetcher = fetcher
    this.gossip = gossip
    this.duties = duties
    this.#caution = caution
    const job = (what: string, work: () => Promise<void>) => new Pump(() => attempt(what, work))
    this.#jobs = [
      job("move the execution client's head", () => steering.update()),
      ...(duties ? [job('propose', () => duties.proposeIfDue()), job('attest', () => duties.attestIfDue())] : []),
    ]
  }

  get slot(): number {
    return slotAt(this.config, this.host.clock.wallMs())
  }

  start(): void {
    this.#tick()
  }

  stop(): void {
    this.#isStopped = true
    this.#cancelTick?.()
  }

  react(): void {
    if (this.#isStopped) return
    this.gossip.announce(this.slot)
    for (const job of this.#jobs) this.host.spawn(() => job.run())
  }

  /** Resolves when the work that is under way has ended. */
  async settle(): Promise<void> {
    await Promise.all([this.importer.drain(), ...this.#jobs.map((job) => job.run())])
  }

  #tick(): void {
    const { host, config } = this
    const halfMs = config.slotMs / 2
    const halves = (host.clock.wallMs() - config.genesisTimeMs) / halfMs
    const waitMs = Math.ceil((Math.floor(halves) + 1 - halves) * halfMs)
    const dueMs = host.clock.monotonicMs() + waitMs
    this.#cancelTick = host.clock.after(waitMs, () => {
      this.#caution.noteLateTimer(host.clock.monotonicMs() - dueMs)
      this.#tick()
    })
    this.gossip.announce(this.slot, { isOverdue: halfMs < 1 || Math.floor(halves) % 2 !== 0 })
    this.react()
    host.spawn(() => this.importer.drain())
  }

  #disown(head: State, reason: string): void {
    const { tree } = this.store.choice
    if (head === tree.anchor || !tree.get(head.point.root)) return
    this.importer.noteInvalid(head.point, reason)
    this.store.removeBlock(head)
    this.react()
  }
}
