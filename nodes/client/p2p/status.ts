import { bigIntToBytes, fromHex, type Hex } from '../../../base/hex.ts'
import { encodeRlp, type RlpItem, readBigInt, readHex, readList, readNumber } from '../chain/rlp.ts'
import type { ChainReader } from '../chain/types.ts'
import { createForkSchedule, type ForkId } from './fork-id.ts'
import { blockRangeFromRlp, blockRangeToRlp, decodeList, ProtocolError } from './messages.ts'

/** eth/68 names a peer's head by its hash alone. */
export interface PeerHead {
  hash: Hex
  number?: number
  earliest?: number
}

interface Status {
  networkId: bigint
  genesisHash: Hex
  forkId: ForkId
  head: PeerHead
}

interface StatusExchange {
  ours(version: number): Uint8Array
  /** Throws `DecodeError`, or `ProtocolError` if the peer is on another chain. */
  accept(version: number, payload: Uint8Array): PeerHead
}

/** The network id is the chain id, as it is by default in geth and Besu. */
export function createStatusExchange(chain: ChainReader): StatusExchange {
  const { genesisHash, spec } = chain
  const forks = createForkSchedule(genesisHash, spec.genesis)

  return {
    ours(version) {
      const { hash, header } = chain.head()
      const forkId = forks.idAt(header)
      const network = [bigIntToBytes(version), bigIntToBytes(spec.chainId)]
      const identity = [fromHex(genesisHash), [fromHex(forkId.hash), bigIntToBytes(forkId.next)]]
      return encodeRlp(
        version === 68
          ? [...network, bigIntToBytes(chain.totalDifficulty(hash) ?? 0n), fromHex(hash), ...identity]
          : [...network, ...identity, ...blockRangeToRlp(chain)],
      )
    },
    accept(version, payload) {
      const status = decodeStatus(version, payload)
      if (status.networkId !== spec.chainId)
        throw new ProtocolError(`network id ${status.networkId} is not ${spec.chainId}`)
      if (status.genesisHash !== genesisHash)
        throw new ProtocolError(`genesis ${status.genesisHash} is not ${genesisHash}`)
      const conflict = forks.conflict(chain.head().header, status.forkId)
      if (conflict) throw new ProtocolError(`fork id mismatch: ${conflict}`)
      return { ...status.head, number: status.head.number ?? chain.header(status.head.hash)?.number }
    },
  }
}

function decodeStatus(version: number, payload: Uint8Array): Status {
  const [stated, networkId, ...rest] = decodeList(payload, `an eth/${version} Status`, version === 68 ? 6 : 7)
  const statedVersion = readNumber(stated, 'the protocol version')
  if (statedVersion !== version) throw new ProtocolError(`Status is of eth/${statedVersion}, not eth/${version}`)
  const [genesisHash, forkId] = version === 68 ? rest.slice(2) : rest
  const [forkHash, forkNext] = readList(forkId, 'the fork id', 2)
  return {
    networkId: readBigInt(networkId, 'the network id'),
    genesisHash: readHex(genesisHash, 'the genesis hash', 32),
    forkId: { hash: readHex(forkHash, 'the fork hash', 4), next: readBigInt(forkNext, 'the next fork', 8) },
    head: version === 68 ? readHead68(rest) : blockRangeFromRlp(rest.slice(2)),
  }
}

function readHead68([totalDifficulty, hash]: RlpItem[]): PeerHead {
  readBigInt(totalDifficulty, 'the total difficulty')
  return { hash: readHex(hash, 'the head hash', 32) }
}
