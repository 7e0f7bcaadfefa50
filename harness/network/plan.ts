import type { BeaconConfig } from '../../base/beacon.ts'
import type { Genesis } from '../../base/genesis.ts'
import type { Hex } from '../../base/hex.ts'
import type { ClientSpec } from '../../nodes/adapters/client-spec.ts'

export interface KeyPair {
  address: Hex
  privateKey: Uint8Array
}

export interface NodePlan {
  name: string
  role: 'validator' | 'follower'
  /** Its identity among peers, and a validator's signing key too, as in Besu. */
  key: KeyPair
  /** By default the runtime's own, as it is. */
  client?: ClientSpec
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
  /** The nodes that start with the network. */
  nodes: NodePlan[]
}
