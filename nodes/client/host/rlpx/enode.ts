import { isIPv6 } from 'node:net'
import secp256k1 from 'secp256k1'
import { InputError } from '../../../../base/errors.ts'
import { fromHex, type Hex, lowerHex } from '../../../../base/hex.ts'
import { formatAddress } from '../address.ts'

export interface Enode {
  /** The node's 64-byte public key. */
  id: Hex
  /** A DNS name or an IP address. IPv6 has no brackets here. */
  host: string
  port: number
}

const ENODE_URL = /^enode:\/\/([^@]*)@(?:\[([^\]]*)\]|([\w.-]+)):(\d+)\/?(?:\?.*)?$/

/** Reads `enode://<id>@<host>:<port>`. A query, such as `?discport=0`, concerns discovery and is ignored. */
export function parseEnode(text: string): Enode {
  const refuse = (cause: string) =>
    new InputError(`"${text}" is not an enode URL: ${cause}`, {
      details: ['An enode URL is enode://<128 hex digits>@<host>:<port>, with an IPv6 host in brackets.'],
    })
  const [, digits, ipv6, name, portText] = ENODE_URL.exec(text.trim()) ?? []
  const host = ipv6 ?? name
  if (digits === undefined || host === undefined) throw refuse('it needs the scheme, an id, a host and a port')
  if (!/^[0-9a-f]{128}$/i.test(digits)) throw refuse('its id is not 128 hex digits')
  if (!secp256k1.publicKeyVerify(fromHex(`0x04${digits}`))) throw refuse('its id is not a secp256k1 public key')
  if (ipv6 !== undefined && !isIPv6(ipv6)) throw refuse('its host is in brackets but is not an IPv6 address')
  const port = Number(portText)
  if (port < 1 || port > 65_535) throw refuse('its port is not between 1 and 65535')
  return { id: lowerHex(`0x${digits}`), host, port }
}

export function formatEnode({ id, host, port }: Enode): string {
  return `enode://${id.slice(2)}@${formatAddress(host, port)}`
}
