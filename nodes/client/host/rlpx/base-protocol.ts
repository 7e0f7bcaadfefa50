import { DisconnectReasonNames } from '@ethereumjs/devp2p'
import { bigIntToBytes, fromHex, type Hex } from '../../../../base/hex.ts'
import { decodeRlp, encodeRlp, readBytes, readHex, readList, readNumber } from '../../chain/rlp.ts'
import type { ProtocolName } from '../host.ts'

export const BaseCode = { hello: 0, disconnect: 1, ping: 2, pong: 3 } as const
/** The codes that the base protocol reserves. */
const BASE_CODE_COUNT = 16
export const BASE_MESSAGE_BYTES_MAX = 2048
/** From this version on, every message after Hello is compressed. */
export const SNAPPY_VERSION = 5

export interface Capability {
  name: ProtocolName
  version: number
  /** Both ends must count alike, or they disagree on where the next protocol's codes start. */
  codeCount: number
}

/** By name, which is the order of their codes, and then best first. */
export const CAPABILITIES: readonly Capability[] = [
  { name: 'beacon', version: 1, codeCount: 16 },
  { name: 'eth', version: 69, codeCount: 18 },
  { name: 'eth', version: 68, codeCount: 17 },
  { name: 'istanbul', version: 100, codeCount: 22 },
]

export interface SharedCapability extends Capability {
  firstCode: number
}

interface Hello {
  version: number
  clientVersion: string
  capabilities: readonly { name: string; version: number }[]
  id: Hex
}

export function encodeHello({ version, clientVersion, capabilities, id }: Hello): Uint8Array {
  const offered = capabilities.map((offer) => [Buffer.from(offer.name), bigIntToBytes(offer.version)])
  // The port is a relic, which geth too leaves at zero.
  return encodeRlp([bigIntToBytes(version), Buffer.from(clientVersion), offered, bigIntToBytes(0), fromHex(id)])
}

/** Throws `DecodeError`. Further items are ignored, as EIP-8 asks. */
export function decodeHello(payload: Uint8Array): Hello {
  const [version, clientVersion, capabilities, , id] = readList(decodeRlp(payload, 'Hello'), 'Hello')
  return {
    version: readNumber(version, 'the version in Hello'),
    clientVersion: Buffer.from(readBytes(clientVersion, 'the client in Hello')).toString(),
    capabilities: readList(capabilities, 'the capabilities in Hello').map((item) => {
      const [name, offered] = readList(item, 'a capability')
      return {
        name: Buffer.from(readBytes(name, "a capability's name")).toString(),
        version: readNumber(offered, "a capability's version"),
      }
    }),
    id: readHex(id, 'the id in Hello', 64),
  }
}

/** The best version of each protocol that both ends speak, and where its codes start. */
export function negotiate(ours: readonly Capability[], theirs: Hello['capabilities']): SharedCapability[] {
  const shared: SharedCapability[] = []
  let firstCode = BASE_CODE_COUNT
  for (const capability of ours) {
    if (shared.at(-1)?.name === capability.name) continue
    if (!theirs.some(({ name, version }) => name === capability.name && version === capability.version)) continue
    shared.push({ ...capability, firstCode })
    firstCode += capability.codeCount
  }
  return shared
}

/** Clients send the reason bare or in a list, compressed or not. In each form it is the last byte. */
export function readGoodbye(data: Uint8Array): string {
  const names: Record<number, string | undefined> = DisconnectReasonNames
  const last = data.at(-1) ?? -1
  return names[last === 0x80 ? 0 : last]?.toLowerCase().replaceAll('_', ' ') ?? 'no known reason'
}
