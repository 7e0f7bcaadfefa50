import { AGENT_PORT, ENGINE_SOCKET, KEY_VARIABLE } from './protocol.ts'
import { createAgentServer } from './server.ts'

const key = process.env[KEY_VARIABLE]
if (!key) throw new Error(`expected ${KEY_VARIABLE}`)
createAgentServer(Buffer.from(key, 'hex'), ENGINE_SOCKET).listen(AGENT_PORT, '0.0.0.0')
