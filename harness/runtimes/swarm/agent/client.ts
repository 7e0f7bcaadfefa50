import { Agent } from 'node:http'
import type { Socket } from 'node:net'
import { connect } from 'node:tls'
import Docker from 'dockerode'
import { AGENT_PORT, TLS_SETTINGS } from './protocol.ts'

/** The engine behind the agent that `dial` reaches. */
export function dockerBehind(dial: () => Promise<Socket>, psk: Buffer): Docker {
  const settings = {
    ...TLS_SETTINGS,
    pskCallback: () => ({ psk, identity: 'chainquake' }),
    checkServerIdentity: () => undefined,
  }
  const agent = Object.assign(new Agent(), {
    createConnection(_options: unknown, done: (error: unknown, socket?: Socket) => void) {
      dial().then((socket) => done(null, connect({ ...settings, socket })), done)
    },
  })
  return new Docker({ protocol: 'http', host: 'agent', port: AGENT_PORT, agent } as Docker.DockerOptions)
}
