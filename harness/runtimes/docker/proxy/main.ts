import { Resolver } from 'node:dns/promises'
import type { LookupFunction } from 'node:net'
import { createLinkProxy } from '../../live/link-proxy.ts'
import { CONTROL_PORT, READY_LINE, TOKEN_VARIABLE } from './protocol.ts'
import { createControlServer } from './server.ts'

// The program of the proxy's container. Its argument is the name by which the nodes reach that container.

const [advertisedHost] = process.argv.slice(2)
const token = process.env[TOKEN_VARIABLE]
if (!advertisedHost || !token) throw new Error(`expected a host name as the argument, and ${TOKEN_VARIABLE}`)

/** The system's resolver runs on a few threads, where the names of stopped nodes would hold up all the others. */
const lookup: LookupFunction = (name, { all }, callback) => {
  // A resolver of its own has no cache: a node has a new address in each life.
  new Resolver({ timeout: 1000, tries: 2 }).resolve4(name).then(
    ([address = '']) => callback(null, all ? [{ address, family: 4 }] : address, 4),
    (error) => callback(error, ''),
  )
}

const proxy = createLinkProxy({ bindAddress: '0.0.0.0', advertisedHost, lookup })
createControlServer(proxy, token, lookup).listen(CONTROL_PORT, '0.0.0.0', () => console.log(READY_LINE))
