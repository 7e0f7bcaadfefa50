import type { BeaconConfig, BeaconStatus } from '../../base/beacon.ts'
import type { PayloadStatus } from '../../base/engine-api.ts'
import type { Hex } from '../../base/hex.ts'
import type { NodeEvent, QbftStatus } from '../../base/node-events.ts'
import type { Retention } from '../../base/retention.ts'
import type { SavedData } from '../../nodes/adapters/adapter.ts'
import type { ClientFacts } from '../../nodes/adapters/client-spec.ts'
import type { DiskFault, LinkFault, ResourceLimits } from './faults.ts'
import type { OperationFact } from './operation-facts.ts'
import type { RemoteFact } from './remote-facts.ts'
import type { ResourceFact } from './resource-facts.ts'
import type { RpcBlock, RpcHeader, RpcReceipt } from './rpc-objects.ts'
import type { ServedFact } from './served-facts.ts'

export const HISTORY_FORMAT_VERSION = 1

/** `died` is an end that nobody asked for. */
export type LifecycleChange = 'started' | 'stopped' | 'crashed' | 'died' | 'wiped' | 'paused' | 'resumed'

export interface BlockId {
  number: number
  hash: Hex
}

/** One thing that the runner did or saw. All of it is plain JSON. */
export type Fact =
  /** Always the first. `genesis` is the content of the genesis file that every node got. */
  | {
      type: 'run'
      formatVersion: number
      scenario: string
      seed: number
      runtime: string
      genesis: unknown
      beacon?: BeaconConfig
    }
  /** A node exists from now on. `address` is that of its validator key; a follower has none. A twin shares it. */
  | {
      type: 'node'
      node: string
      address?: Hex
      twinOf?: string
      client?: ClientFacts
      isPublic?: true
      retention?: Retention
      relaysVotes?: boolean
      origin?: Omit<SavedData, 'files'>
      /** The earlier nodes that the topology gives it no link with. */
      apartFrom?: string[]
    }
  /** All the ways in which a validator misbehaves from now on. */
  | { type: 'conduct'; node: string; misdeeds: string[] }
  /** The moment that a step had waited for has come. */
  | { type: 'moment'; moment: string }
  | { type: 'step'; phase: 'began' | 'ended'; step: string; text: string; line?: number }
  | { type: 'lifecycle'; node: string; change: LifecycleChange; reason?: string }
  /** A node that was started now answers RPC. `clients` are the names and versions that its programs give. */
  | { type: 'ready'; node: string; clients?: string[]; host?: string }
  /** All that is wrong with one direction of a link from now on. */
  | { type: 'link'; from: string; to: string; fault: LinkFault }
  /** The connections between two nodes were broken, once. */
  | { type: 'reset'; from: string; to: string }
  | { type: 'limits'; node: string; limits: ResourceLimits }
  | { type: 'clock-skew'; node: string; skewMs: number }
  | { type: 'disk'; node: string; fault: DiskFault | null }
  /** The harness itself was held up for this long, and with it the link proxy and any node that had output to write. */
  | { type: 'gap'; durationMs: number }
  /** While any step holds them, validators leave out slots because they were told to. */
  | { type: 'slots'; phase: 'held' | 'released' }
  /** The harness asked for a validator to be added or removed; `seated` is one that now counts itself in the set. */
  | { type: 'membership'; node: string; action: 'add' | 'remove' | 'seated' }
  | { type: 'event'; node: string; event: NodeEvent }
  /**
   * A block, once, as the first node to show it served it; block 0 too. `balances` is that node's balance, after
   * the block, of each account that it says the block changed, and `witness` its answer to
   * `debug_executionWitness`. A part that it could not serve is absent. Blocks of side branches are here too.
   */
  | {
      type: 'block'
      node: string
      block: RpcBlock
      receipts?: RpcReceipt[]
      balances?: Record<Hex, Hex>
      witness?: unknown
    }
  /**
   * A node served this block, above 0, as canonical; it comes again after a wipe. `differs` has the header fields
   * in which its copy is unlike the `block` entry's, null for one it lacks: honest nodes hold different seals.
   * `validators` is its answer to `qbft_getValidatorsByBlockHash`.
   */
  | {
      type: 'commit'
      node: string
      number: number
      hash: Hex
      differs?: Partial<Record<keyof RpcHeader, Hex | null>>
      validators?: Hex[] | null
    }
  /** The witness of a block from another kind of client than served its `block` entry. Absent if it gave none. */
  | { type: 'witness'; node: string; hash: Hex; witness?: unknown }
  /** The balances that a block changed, where the client that served its `block` entry cannot list them. */
  | { type: 'balances'; node: string; hash: Hex; balances: Record<Hex, Hex> }
  /** What a user's step has noted, for a user's check. */
  | { type: 'note'; name: string; data: unknown }
  /** A node left the `depth` blocks above `ancestor`. Those that replace them follow as commits. */
  | { type: 'reorg'; node: string; ancestor: BlockId; depth: number }
  /** What a node serves under these tags, whenever that changes, and what its beacon node has finalized: asked in this order. */
  | {
      type: 'checkpoints'
      node: string
      finalized: BlockId | null
      safe: BlockId | null
      head: BlockId
      beaconFinalized?: number
    }
  /** What a node serves, at the end of the run, for the accounts that blocks changed. */
  | { type: 'accounts'; node: string; hash: Hex; accounts: Record<Hex, { balance: Hex; nonce: Hex }> }
  /**
   * What a restarted node serves of a block that it had reported before: the hash at that height, how many receipts
   * it has for it, how many of its transactions it finds by hash, and whether it has its state.
   */
  | {
      type: 'reread'
      node: string
      number: number
      hash: Hex | null
      receipts: number | null
      located: number
      hasState: boolean
    }
  /** A node answered a question that it must be able to answer with an error or with null. */
  | { type: 'unanswered'; node: string; method: string; number?: number; reason: string }
  /** What a node said of a payload that a step handed it. `flaw` names the field that the step had corrupted. */
  | { type: 'payload'; node: string; number: number; hash: Hex; parentHash: Hex; flaw?: string; answer: PayloadStatus }
  /** A node without a disk fault answered such a payload with an error. */
  | { type: 'payload-error'; node: string; hash: Hex; reason: string }
  | { type: 'invalid-block-shown'; node: string; hash: Hex }
  | { type: 'status'; node: string; status: QbftStatus }
  | { type: 'beacon-status'; node: string; status: BeaconStatus }
  /** `unknown`: the node gave no answer. `cost` is the most that the transaction can take from its sender. */
  | {
      type: 'submission'
      node: string
      hash: Hex
      from: Hex
      nonce: number
      maxFeePerGas: Hex
      cost: Hex
      outcome: 'accepted' | 'rejected' | 'unknown'
      reason?: string
    }
  /**
   * The end of the run. It `began` with every fault undone, and the network has `boundMs` for each block. The nodes have
   * `rejoined` when they are on one chain, and it is `drained` once accepted transactions have had their time. Then the
   * nodes have `converged`, or at any point the runner `gave-up`.
   */
  | { type: 'settle'; phase: 'began' | 'rejoined' | 'drained' | 'converged' | 'gave-up'; boundMs: number }
  /** A machine under the nodes went away unasked. */
  | { type: 'host-lost' }
  | OperationFact
  | ServedFact
  | ResourceFact
  | RemoteFact

/** `atMs` counts from the start of the run; in the simulator it is virtual. */
export type Entry = Fact & { atMs: number }
export type EntryOf<Type extends Fact['type']> = Extract<Fact, { type: Type }> & { atMs: number }
