import type { LinkFault } from '../../../history/faults.ts'
import type { Address } from '../../live/backend.ts'

/** A request is a JSON array of these. The answer is an array as long: an address for a route, and else null. */
export type ProxyCall =
  | { method: 'route'; from: string; to: string; target: Address }
  | { method: 'setFault'; from: string; to: string; fault: LinkFault }
  | { method: 'reset'; from: string; to: string }

/** Inside its container. It lies below the ports that the kernel hands out to the routes. */
export const CONTROL_PORT = 8550
export const TOKEN_VARIABLE = 'CHAINQUAKE_PROXY_TOKEN'
/** The program prints it once it listens. */
export const READY_LINE = 'ready'
