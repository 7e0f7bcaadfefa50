import type { IncomingMessage } from 'node:http'
import { isIP } from 'node:net'
import { jwtFlaw } from './jwt.ts'

export interface Refusal {
  status: number
  reason: string
  headers?: Record<string, string>
}

export interface AccessOptions {
  /** The names that a Host header may carry, or `*`. An IP address always passes. */
  virtualHosts: readonly string[]
  /** The origins of the web pages that may call, or `*`. */
  corsOrigins: readonly string[]
  /** With one, each HTTP request and each WebSocket upgrade needs a token. */
  jwtSecret?: Uint8Array
}

/** Each gives undefined for a request that passes. */
export type Access = Record<'host' | 'origin' | 'token', (request: IncomingMessage) => Refusal | undefined>

const HOST_AND_PORT = /^(?:\[([^\]]+)\]|([^:]+))(?::\d*)?$/

export function createAccess({ virtualHosts, corsOrigins, jwtSecret }: AccessOptions): Access {
  return {
    // A page that rebinds its own name to this address still sends that name. No browser leaves the header out.
    host({ headers: { host } }) {
      if (host === undefined) return undefined
      const [, bracketed, plain] = HOST_AND_PORT.exec(host) ?? []
      const name = bracketed ?? plain ?? host
      if (isIP(name) || allows(virtualHosts, name)) return undefined
      return { status: 403, reason: `invalid host specified: ${name} is not among this node's virtual hosts` }
    },

    origin({ headers: { origin } }) {
      if (origin === undefined || allows(corsOrigins, origin)) return undefined
      return { status: 403, reason: `the origin ${origin} is not allowed` }
    },

    token({ headers: { authorization } }) {
      const reason = jwtSecret && jwtFlaw(authorization, jwtSecret, Date.now())
      return reason ? { status: 401, reason, headers: { 'www-authenticate': 'Bearer' } } : undefined
    },
  }
}

function allows(list: readonly string[], value: string): boolean {
  return list.some((entry) => entry === '*' || entry.toLowerCase() === value.toLowerCase())
}
