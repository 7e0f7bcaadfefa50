import type { Genesis } from '../../base/genesis.ts'
import type { ClientParts } from '../client/parts.ts'

/** The part that is swapped for a faulty one. It is called at each start of a node. */
export type Mutation = (genesis: Genesis) => ClientParts
