import { InputError } from '../../../base/errors.ts'
import { retentionOf } from '../../../base/retention.ts'
import { readChainFile } from './chain-file.ts'
import { endpointsOf } from './endpoints.ts'
import type { NodeFlags } from './flags.ts'
import { parseEnode } from './rlpx/enode.ts'
import { readKeyFile, readSecretFile } from './secret-files.ts'

/** Reads and checks all that the flags name, and changes nothing. Throws `InputError`. */
export function readSettings(flags: NodeFlags) {
  const { validatorKey: validatorKeyFile, p2pSecretKey: nodeKeyFile, 'authrpc.jwtsecret': jwtSecretFile } = flags
  const { genesis, genesisHash } = readChainFile(flags.chain)
  if (validatorKeyFile && !genesis.qbft)
    throw new InputError('--validator-key is for QBFT: under proof of stake the consensus client signs the blocks', {
      details: ['To fix the key that peers know this node by, use --p2p-secret-key.'],
    })
  const validatorKey = validatorKeyFile ? readKeyFile(validatorKeyFile) : undefined
  const nodeKey = nodeKeyFile ? readKeyFile(nodeKeyFile) : validatorKey
  if (validatorKey && nodeKey && Buffer.compare(validatorKey, nodeKey) !== 0)
    throw new InputError(
      '--p2p-secret-key differs from --validator-key, which is the key that peers know a validator by: leave it out',
    )
  const retention = retentionOf({ state: flags['history.state'], blocks: flags['history.blocks'] })
  if (typeof retention === 'string') throw new InputError(`--history.state is above --history.blocks: ${retention}`)
  if (flags.snapshotDigest && !flags.fromSnapshot) throw new InputError('--snapshot-digest needs --from-snapshot')
  if (flags.relayVotes && !genesis.qbft)
    throw new InputError('--relay-votes is for QBFT: a beacon node relays by itself')
  return {
    retention,
    validatorKey,
    nodeKey,
    jwtSecret: jwtSecretFile ? readSecretFile(jwtSecretFile) : undefined,
    trustedPeers: (flags.trustedPeers ?? []).map((url) => parseEnode(url)),
    endpoints: endpointsOf(flags, genesis.qbft ? 'qbft' : 'pos'),
    givenFiles: [
      flags.chain,
      validatorKeyFile,
      nodeKeyFile,
      jwtSecretFile,
      flags.fromSnapshot,
      flags.fromArchive,
    ].filter((file) => file !== undefined),
    genesis,
    genesisHash,
  }
}
