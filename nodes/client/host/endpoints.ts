import { InputError } from '../../../base/errors.ts'
import { PUBLIC_NAMESPACES } from '../../../base/public-rpc.ts'
import { DEFAULT_PORTS, type ListenAddress, LOOPBACK, type NodeFlags } from './flags.ts'
import type { Limits } from './http/limits.ts'

type ChainKind = 'qbft' | 'pos'

const DEFAULT_NAMESPACES = { qbft: ['eth', 'net', 'web3', 'qbft'], pos: ['eth', 'net', 'web3'] }
/** Whoever can call these decides what the chain is. */
const AUTHENTICATED_NAMESPACES = ['engine', 'testing']
/** A beacon block has at most 10 MiB, which is twice that as hex, and an access list comes on top. */
const PAYLOAD_MESSAGE_BYTES = 128 * 1024 * 1024

/** One JSON-RPC server. */
export interface Endpoint extends ListenAddress {
  name: 'http' | 'ws' | 'authrpc'
  /** Without them, all that the node exposes. */
  namespaces?: string[]
  http: boolean
  webSocket: boolean
  limits?: Partial<Limits>
}

/** In the order of opening. HTTP is last, so a node that answers there is ready. */
export function endpointsOf(flags: NodeFlags, kind: ChainKind): Endpoint[] {
  refuseUnfitNamespaces(flags, kind)
  const http: Endpoint = {
    name: 'http',
    bindAddress: flags['http.addr'],
    port: flags['http.port'],
    namespaces: flags['http.api'] ?? (flags.public ? undefined : DEFAULT_NAMESPACES[kind]),
    http: true,
    webSocket: flags.ws ?? false,
  }
  const ws = webSocketEndpoint(flags, http)
  const endpoints = [authEndpoint(flags, kind), ws, ws ? { ...http, webSocket: false } : http]
  return endpoints.filter((each) => each !== undefined)
}

function refuseUnfitNamespaces(flags: NodeFlags, kind: ChainKind): void {
  const reason = kind === 'pos' ? 'it is served only behind a JWT, on --authrpc.port' : 'a QBFT chain has no Engine API'
  for (const flag of ['http.api', 'ws.api'] as const) {
    const namespace = flags[flag]?.find((each) => AUTHENTICATED_NAMESPACES.includes(each))
    if (namespace) throw new InputError(`--${flag} cannot have ${namespace}: ${reason}`)
    const hidden = flags.public && flags[flag]?.find((each) => !PUBLIC_NAMESPACES.includes(each))
    if (hidden)
      throw new InputError(`--${flag} cannot have ${hidden} with --public: --authrpc.api serves it behind a JWT`)
  }
}

/** Undefined if WebSocket is off, or shares the HTTP server. */
function webSocketEndpoint(flags: NodeFlags, http: Endpoint): Endpoint | undefined {
  const given = (['ws.addr', 'ws.port', 'ws.api'] as const).find((flag) => flags[flag] !== undefined)
  if (!given) return undefined
  if (!flags.ws) throw new InputError(`--${given} needs --ws`)
  const { 'ws.port': port = DEFAULT_PORTS.ws, 'ws.api': namespaces = http.namespaces } = flags
  if (port !== http.port || port === 0)
    return { name: 'ws', bindAddress: flags['ws.addr'] ?? LOOPBACK, port, namespaces, http: false, webSocket: true }
  const isSameApi = namespaces?.toSorted().join() === http.namespaces?.toSorted().join()
  if (isSameApi && (flags['ws.addr'] ?? http.bindAddress) === http.bindAddress) return undefined
  throw new InputError(`WebSocket shares port ${port} with HTTP, so --ws.api and --ws.addr cannot differ from HTTP's`)
}

/** Under QBFT it is off unless asked for, so that nodes started by hand do not collide on a port that they do not use. */
function authEndpoint(flags: NodeFlags, kind: ChainKind): Endpoint | undefined {
  const { 'authrpc.addr': address, 'authrpc.port': port, 'authrpc.jwtsecret': secretFile, 'authrpc.api': more } = flags
  if (kind === 'qbft' && (address ?? port ?? secretFile ?? more) === undefined) return undefined
  return {
    name: 'authrpc',
    bindAddress: address ?? LOOPBACK,
    port: port ?? DEFAULT_PORTS.authrpc,
    namespaces: ['eth', ...(kind === 'pos' ? AUTHENTICATED_NAMESPACES : []), ...(more ?? [])],
    http: true,
    webSocket: true,
    ...(kind === 'pos' && { limits: { messageBytes: PAYLOAD_MESSAGE_BYTES } }),
  }
}
