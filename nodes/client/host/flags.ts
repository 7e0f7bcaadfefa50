import { isIP } from 'node:net'
import { InvalidArgumentError } from 'commander'
import type { Hex } from '../../../base/hex.ts'
import type { LogLevel } from '../../../base/node-events.ts'
import { RETENTION_MIN } from '../../../base/retention.ts'

export const LOOPBACK = '127.0.0.1'
/** Most detailed first. */
export const LOG_LEVELS: readonly LogLevel[] = ['debug', 'info', 'warn', 'error']
export const DEFAULT_PORTS = { p2p: 30303, http: 8545, ws: 8546, authrpc: 8551 }

export interface ListenAddress {
  bindAddress: string
  port: number
}

/** The flags of `chainquake node`, under the names that Commander gives them. */
export interface NodeFlags {
  chain: string
  datadir: string
  validatorKey?: string
  p2pSecretKey?: string
  addr: string
  port: number
  trustedPeers?: string[]
  'http.addr': string
  'http.port': number
  'http.api'?: string[]
  'http.vhosts': string[]
  'http.corsdomain'?: string[]
  ws?: boolean
  'ws.addr'?: string
  'ws.port'?: number
  'ws.api'?: string[]
  'authrpc.addr'?: string
  'authrpc.port'?: number
  'authrpc.jwtsecret'?: string
  'authrpc.api'?: string[]
  public?: boolean
  relayVotes?: boolean
  'history.state'?: number
  'history.blocks'?: number
  fromSnapshot?: string
  snapshotDigest?: Hex
  fromArchive?: string
  metrics?: ListenAddress
  'log.level': LogLevel
  'log.format': 'text' | 'json'
  events?: boolean
  clockSkew: number
}

/** An empty one is what an unset shell variable leaves. */
export function path(text: string): string {
  if (text === '') throw new InvalidArgumentError('Expected a path.')
  return text
}

export function port(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65535) return Number(text)
  throw new InvalidArgumentError('Expected a port from 0 to 65535.')
}

export function ipAddress(text: string): string {
  if (text === 'localhost') return LOOPBACK
  if (isIP(text)) return text
  throw new InvalidArgumentError('Expected an IP address, such as 127.0.0.1 or 0.0.0.0.')
}

/** `9001`, `:9001`, `0.0.0.0:9001` or `[::1]:9001`. */
export function listenAddress(text: string): ListenAddress {
  const colon = text.lastIndexOf(':')
  const host = text.slice(0, Math.max(colon, 0)).replace(/^\[(.*)\]$/, '$1')
  return { bindAddress: ipAddress(host || LOOPBACK), port: port(text.slice(colon + 1)) }
}

export function list(text: string): string[] {
  return text.split(/[\s,]+/).filter((item) => item !== '')
}

export function growingList(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...list(text)]
}

export function milliseconds(text: string): number {
  if (/^[+-]?\d{1,15}$/.test(text)) return Number(text)
  throw new InvalidArgumentError('Expected a whole number of milliseconds, such as 30000 or -2000.')
}

export function windowOfBlocks(text: string): number {
  if (/^\d{1,15}$/.test(text) && Number(text) >= RETENTION_MIN) return Number(text)
  throw new InvalidArgumentError(`Expected a number of blocks, from ${RETENTION_MIN}.`)
}

export function digest(text: string): Hex {
  if (/^(0x)?[0-9a-f]{64}$/i.test(text)) return `0x${text.slice(-64).toLowerCase()}`
  throw new InvalidArgumentError('Expected 64 hex digits.')
}

/** An address at which a program on this machine reaches a server that binds to this one. */
export function reachable(bindAddress: string): string {
  return bindAddress === '0.0.0.0' || bindAddress === '::' ? LOOPBACK : bindAddress
}
