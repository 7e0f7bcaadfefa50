import type { BeaconConfig } from '../../base/beacon.ts'
import type { Genesis } from '../../base/genesis.ts'
import type { Hex } from '../../base/hex.ts'
import type { Retention } from '../../base/retention.ts'
import type { Operation } from '../../nodes/adapters/adapter.ts'
import type { ClientSpec } from '../../nodes/adapters/client-spec.ts'

export interface KeyPair {
  address: Hex
  privateKey: Uint8Array
}

/** A sentry and a public node are followers with a task. */
export const NODE_KINDS = ['validator', 'follower', 'sentry', 'public'] as const

export interface NodePlan extends Operation {
  name: string
  role: (typeof NODE_KINDS)[number]
  /** Its identity among peers, and a validator's signing key too, as in Besu. */
  key: KeyPair
  /** By default the runtime's own, as it is. */
  client?: ClientSpec
  /** Those that it dials and trusts, where the topology lists it. */
  peers?: string[]
  isBehindGateway?: boolean
}

export interface GatewayPlan {
  lagBlocksMax: number
  timeoutMs: number
}

/** All that a runtime needs to start a devnet. */
export interface NetworkPlan {
  genesis: Genesis
  /** Under proof of stake, where each node has a beacon node beside it. */
  beacon?: BeaconConfig
  /** Lodestar, in place of the built-in beacon node. */
  beaconClient?: ClientSpec
  /** That of a node that joins and names none. */
  defaultClient?: ClientSpec
  defaultRetention?: Retention
  /** Its validators send their votes to every peer, for sentries to pass on. */
  hasSentries?: boolean
  gateway?: GatewayPlan
  /** The nodes that start with the network. */
  nodes: NodePlan[]
}
