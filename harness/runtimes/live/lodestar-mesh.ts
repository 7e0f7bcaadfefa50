import { setTimeout } from 'node:timers/promises'
import { z } from 'zod'
import { formatDuration } from '../../../base/duration.ts'
import { CannotJudgeError } from '../../../base/errors.ts'
import type { Hex } from '../../../base/hex.ts'
import type { Adapter } from '../../../nodes/adapters/adapter.ts'
import type { ClientSpec } from '../../../nodes/adapters/client-spec.ts'
import { type LodestarSetup, lodestarAdapter } from '../../../nodes/adapters/lodestar.ts'
import type { LinkFault } from '../../history/faults.ts'
import type { Address, Place } from './backend.ts'
import type { Clock } from './clock.ts'
import { askRest } from './rest.ts'

/** Each takes some 12 s of one core to start, and one that misses its first epoch never begins. */
const LEAD_SECONDS = { first: 14, eachNode: 8 }
const TEND_MS = 500

const identity = z.object({ data: z.object({ peer_id: z.string() }) })
const peerList = z.object({ data: z.array(z.object({ peer_id: z.string(), state: z.string() })) })
const version = z.object({ data: z.object({ version: z.string() }) })

interface Joined {
  name: string
  peerId: string
  place: Place
}

/**
 * The Lodestar nodes of a network. They learn each other's real addresses, and so would dial past a proxy. With no
 * discovery they dial only when told to, so the mesh tells them whom to be connected to.
 */
export class LodestarMesh {
  readonly #client: ClientSpec
  readonly #names: string[]
  readonly #clock: Clock
  readonly #joined: Joined[] = []
  readonly #cuts = new Set<string>()
  readonly #closing = new AbortController()
  #chain?: Pick<LodestarSetup, 'genesisSeconds' | 'genesisHash'>
  #turn: Promise<unknown> = Promise.resolve()

  constructor(client: ClientSpec, names: string[], clock: Clock) {
    this.#client = client
    this.#names = names
    this.#clock = clock
  }

  adapterFor(name: string, engineUrl: string): Adapter {
    return lodestarAdapter(this.#client, () => {
      if (!this.#chain) throw new Error('the beacon chain has no genesis yet')
      return {
        ...this.#chain,
        engineUrl,
        validatorCount: this.#names.length,
        validatorIndex: this.#names.indexOf(name),
      }
    })
  }

  /** The first call sets the time at which the chain begins. */
  prepare(genesisHash: Hex): void {
    const leadSeconds = LEAD_SECONDS.first + LEAD_SECONDS.eachNode * this.#names.length
    this.#chain ??= { genesisHash, genesisSeconds: Math.ceil(Date.now() / 1000) + leadSeconds }
  }

  /** For a node that has started. Resolves with its version once the chain begins, so that no bound counts the wait. */
  async join(name: string, place: Place): Promise<string> {
    const { http } = place.published
    const leftMs = 1000 * (this.#chain?.genesisSeconds ?? 0) - Date.now()
    if (leftMs < 0)
      throw new CannotJudgeError(
        `the Lodestar of ${name} started ${formatDuration(-leftMs)} after its chain: the machine is too busy`,
      )
    const peerId = (await read(identity, http, '/eth/v1/node/identity')).data.peer_id
    if (this.#joined.push({ name, peerId, place }) === 1) this.#keepTending()
    await setTimeout(leftMs, undefined, { signal: this.#closing.signal })
    return (await read(version, http, '/eth/v1/node/version')).data.version
  }

  /** A connection has no direction, so a cut in either parts the two. */
  async setLink(from: string, to: string, { cut }: LinkFault): Promise<void> {
    if (cut) this.#cuts.add(`${from} ${to}`)
    else this.#cuts.delete(`${from} ${to}`)
    await this.#tend()
  }

  close(): void {
    this.#closing.abort()
  }

  #keepTending(): void {
    this.#clock.after(TEND_MS, () => this.#tend().then(() => this.#keepTending()))
  }

  /** What fails is tried again at the next turn, and a node that has died is reported by its program. */
  #tend(): Promise<unknown> {
    this.#turn = this.#turn.then(() =>
      Promise.allSettled(this.#joined.map((node, index) => this.#tendLinks(node, this.#joined.slice(0, index)))),
    )
    return this.#turn
  }

  async #tendLinks({ name, place }: Joined, others: Joined[]): Promise<void> {
    const { http } = place.published
    const peers = others.length > 0 ? (await read(peerList, http, '/eth/v1/node/peers')).data : []
    for (const other of others) {
      const isConnected = peers.some(({ peer_id, state }) => peer_id === other.peerId && state === 'connected')
      const isCut = this.#cuts.has(`${name} ${other.name}`) || this.#cuts.has(`${other.name} ${name}`)
      if (isConnected !== isCut) continue
      const { host, port } = other.place.peerAddress
      const order = isCut ? 'disconnect_peer?' : `connect_peer?multiaddr=/ip4/${host}/tcp/${port}&`
      await askRest(http, `/eth/v1/lodestar/${order}peerId=${other.peerId}`, { method: 'POST' })
    }
  }
}

async function read<Schema extends z.ZodType>(
  schema: Schema,
  address: Address,
  path: string,
): Promise<z.output<Schema>> {
  return schema.parse(JSON.parse(await askRest(address, path)))
}
