import { InputError } from '../../../base/errors.ts'
import { GAS_LIMIT_MAX, GAS_LIMIT_MIN, type Genesis } from '../../../base/genesis.ts'
import { readGenesisFile } from '../../../base/genesis-file.ts'
import type { Hex } from '../../../base/hex.ts'
import { EMPTY_TRIE_ROOT } from '../../../base/keccak.ts'
import { naming } from '../../../base/naming.ts'
import { genesisBlock, genesisChanges } from '../chain/genesis-block.ts'
import { createChainSpec } from '../chain/spec.ts'
import { consensusOf } from '../client.ts'
import { deriveLayer } from '../state/derive.ts'
import { EMPTY_STATE } from '../state/flat.ts'

export interface ChainFile {
  genesis: Genesis
  genesisHash: Hex
}

/** Refuses a genesis that the client cannot run, before a data folder is tied to it. */
export function readChainFile(path: string): ChainFile {
  const genesis = readGenesisFile(path)
  return naming(path, () => {
    const { gasLimit } = genesis.header
    if (gasLimit < GAS_LIMIT_MIN || gasLimit > GAS_LIMIT_MAX)
      throw new InputError(`gasLimit is ${gasLimit}, and a valid block has one from ${GAS_LIMIT_MIN} to 2^63-1`)
    const { rules } = consensusOf(genesis, { wallMs: Date.now })
    const spec = createChainSpec(genesis)
    const { root } = deriveLayer(EMPTY_STATE, EMPTY_TRIE_ROOT, genesisChanges(spec))
    return { genesis, genesisHash: rules.hashOf(genesisBlock(spec, root).header) }
  })
}
