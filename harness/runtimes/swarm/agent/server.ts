import { connect } from 'node:net'
import { createServer, type Server } from 'node:tls'
import { splice } from '../../live/splice.ts'
import { TLS_SETTINGS } from './protocol.ts'

/** A manager cannot signal, pause or read a container of another host. This lets the holder of `key` at the host's engine. */
export function createAgentServer(key: Buffer, engineSocket: string): Server {
  return createServer({ ...TLS_SETTINGS, noDelay: true, pskCallback: () => key }, (caller) =>
    splice(caller, connect(engineSocket)),
  )
}
