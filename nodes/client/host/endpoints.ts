import { InputError } from '../../../base/errors.ts'
import { DEFAULT_PORTS, type ListenAddress, LOOPBACK, type NodeFlags } from './flags.ts'

/** One JSON-RPC server. */
export interface Endpoint extends ListenAddress {
  name: 'http' | 'ws' | 'authrpc'
  namespaces: string[]
  http: boolean
  webSocket: boolean
}

/** In the order of opening. HTTP is last, so a node that answers there is ready. */
export function endpointsOf(flags: NodeFlags): Endpoint[] {
  const http: Endpoint = {
    name: 'http',
    bindAddress: flags['http.addr'],
    port: flags['http.port'],
    namespaces: flags['http.api'],
    http: true,
    webSocket: flags.ws ?? false,
  }
  const ws = webSocketEndpoint(flags, http)
  return [authEndpoint(flags), ws, ws ? { ...http, webSocket: false } : http].filter((each) => each !== undefined)
}

/** Undefined if WebSocket is off, or shares the HTTP server. */
function webSocketEndpoint(flags: NodeFlags, http: Endpoint): Endpoint | undefined {
  const given = (['ws.addr', 'ws.port', 'ws.api'] as const).find((flag) => flags[flag] !== undefined)
  if (!given) return undefined
  if (!flags.ws) throw new InputError(`--${given} needs --ws`)
  const { 'ws.port': port = DEFAULT_PORTS.ws, 'ws.api': namespaces = http.namespaces } = flags
  if (port !== http.port || port === 0)
    return { name: 'ws', bindAddress: flags['ws.addr'] ?? LOOPBACK, port, namespaces, http: false, webSocket: true }
  const isSameApi = namespaces.toSorted().join() === http.namespaces.toSorted().join()
  if (isSameApi && (flags['ws.addr'] ?? http.bindAddress) === http.bindAddress) return undefined
  throw new InputError(`WebSocket shares port ${port} with HTTP, so --ws.api and --ws.addr cannot differ from HTTP's`)
}

/** Off unless asked for, so that nodes started by hand do not collide on a port that they do not use. */
function authEndpoint(flags: NodeFlags): Endpoint | undefined {
  const { 'authrpc.addr': address, 'authrpc.port': port, 'authrpc.jwtsecret': secretFile } = flags
  if ((address ?? port ?? secretFile) === undefined) return undefined
  return {
    name: 'authrpc',
    bindAddress: address ?? LOOPBACK,
    port: port ?? DEFAULT_PORTS.authrpc,
    namespaces: ['eth'],
    http: true,
    webSocket: true,
  }
}
