import { once } from 'node:events'
import { createServer } from 'node:http'
import { connect } from 'node:net'
import { expect, it, onTestFinished } from 'vitest'
import { dockerBehind } from '../../../../harness/runtimes/swarm/agent/client.ts'
import { createAgentServer } from '../../../../harness/runtimes/swarm/agent/server.ts'
import { scratch } from '../../../scratch.ts'

it('lets only the holder of the key at the engine', async () => {
  const socket = scratch()('engine.sock')
  const asked = []
  const engine = createServer(({ url }, response) => response.end(`${asked.push(url)}`)).listen(socket)
  const agent = createAgentServer(Buffer.alloc(32, 1), socket).listen(0, '127.0.0.1')
  onTestFinished(() => void [engine.close(), agent.close()])
  await once(agent, 'listening')
  const ping = (byte) =>
    dockerBehind(async () => connect(agent.address().port, '127.0.0.1'), Buffer.alloc(32, byte)).ping()
  await expect(ping(2)).rejects.toThrow()
  await ping(1)
  expect(asked).toEqual(['/_ping'])
})
