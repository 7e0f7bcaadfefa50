import { z } from 'zod'
import { type Hex, toHex } from '../../../../base/hex.ts'
import type { ChainReader, HashedBlock } from '../../chain/types.ts'
import { PrunedError } from '../../state/errors.ts'
import type { StateView } from '../../state/types.ts'
import { decodeAccessList } from '../../witness/access-list.ts'
import { listedFootprint } from '../../witness/listed-footprint.ts'
import type { Footprint, Witness } from '../../witness/types.ts'
import { createWitnessBuilder, type WitnessParts } from '../../witness/witness.ts'
import { type BlockId, requireBlock, resolveBlock } from '../block-id.ts'
import { ERROR_CODE, RpcError } from '../errors.ts'
import { stored } from '../history.ts'
import { accountAccessToJson } from '../json/access-list.ts'
import { blockHashId, blockId, method } from '../params.ts'
import type { RpcMethods } from '../types.ts'

/** reth's `legacy` may hold more than its `canonical` but need not, so both give the same. */
const witnessMode = z.enum(['legacy', 'canonical', 'accessList']).default('canonical')
type Mode = z.output<typeof witnessMode>

interface Collaborators {
  chain: ChainReader
  witnessParts?: Partial<WitnessParts>
}

export function witnessMethods({ chain, witnessParts }: Collaborators): RpcMethods {
  const buildWitness = createWitnessBuilder(chain, witnessParts)
  const rawAccessList = (hash: Hex) => stored(chain, chain.accessList(hash), 'access list', hash)

  async function footprintOf(block: HashedBlock, parent: StateView, mode: Mode): Promise<Footprint | undefined> {
    const executed = async () => chain.footprint(block.hash) ?? (await chain.replay(block.hash))?.footprint
    if (mode !== 'accessList') return executed()
    const listed = listedFootprint(decodeAccessList(rawAccessList(block.hash)), { spec: chain.spec, block, parent })
    if (!chain.spec.isActive('amsterdam', block.header)) return listed
    // The draft's list leaves out an account that was looked up only to price a transfer or creation that never began.
    const keys = (await executed())?.keys
    return keys && { ...listed, keys: new Map([...keys, ...listed.keys]) }
  }

  async function executionWitness(id: BlockId, mode: Mode): Promise<Witness> {
    const block = requireBlock(chain, id)
    const { number, parentHash } = block.header
    if (number === 0) throw new RpcError(ERROR_CODE.refused, 'block 0 is not executed, so it has no witness')
    const parent = chain.stateAt(parentHash)
    const footprint = parent && (await footprintOf(block, parent, mode))
    if (!parent || !footprint) throw new PrunedError(`the state before block ${block.hash}`)
    return buildWitness(parentHash, parent, footprint)
  }

  return {
    debug_executionWitness: method([blockId, witnessMode], executionWitness),
    debug_executionWitnessByBlockHash: method([blockHashId, witnessMode], executionWitness),
    debug_getRawBlockAccessList: method([blockId], (id) => toHex(rawAccessList(requireBlock(chain, id).hash))),
    eth_getBlockAccessList: method([blockId], (id) => {
      const block = resolveBlock(chain, id)
      return block ? decodeAccessList(rawAccessList(block.hash)).map(accountAccessToJson) : null
    }),
  }
}
