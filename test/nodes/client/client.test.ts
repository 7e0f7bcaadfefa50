import { expect, it } from 'vitest'
import { startClient } from '../../../nodes/client/client.ts'
import { posGenesis } from './engine/test-engine.ts'
import { plan } from './host/node-process.ts'
import { request } from './rpc/test-node.ts'
import { createTestWorld } from './test-host.ts'

const COMMON_RESOURCES = ['state layers', 'cached accounts', 'pool transactions', 'filters']

it.each([
  ['QBFT', plan.genesis, ['qbft'], COMMON_RESOURCES],
  ['proof of stake', posGenesis(), ['engine', 'testing'], [...COMMON_RESOURCES, 'payload builds']],
])('serves the namespaces and the resources of %s', async (_, genesis, namespaces, resources) => {
  const world = createTestWorld()
  const { rpc } = await world.drive(() => startClient(world.host('node'), { genesis, clientVersion: 'test' }))
  expect(rpc.namespaces.filter((name) => ['qbft', 'engine', 'testing'].includes(name))).toEqual(namespaces)
  const { result } = JSON.parse(await world.drive(() => rpc.handle(JSON.stringify(request('debug_resources')))))
  const names = result.map(({ name }) => name)
  expect(names).toEqual(expect.arrayContaining(resources))
  expect(new Set(names).size).toBe(names.length)
})
