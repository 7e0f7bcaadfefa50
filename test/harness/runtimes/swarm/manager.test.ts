import { expect, it } from 'vitest'
import { listHosts, listPresentHosts } from '../../../../harness/runtimes/swarm/manager.ts'

const node = (ID, Hostname, { Availability = 'active', State = 'ready', OS = 'linux' } = {}) => ({
  ID,
  Spec: { Availability },
  Status: { State },
  Description: { Hostname, Platform: { OS } },
})

const listNodes = async () => [
  node('a', 'host10'),
  node('b', 'host2'),
  node('c', 'paused', { Availability: 'pause' }),
  node('d', 'drained', { Availability: 'drain' }),
  node('e', 'down', { State: 'down' }),
  node('f', 'windows', { OS: 'windows' }),
]

it('lists the hosts that take work, and knows its own', async () => {
  expect(await listHosts({ listNodes, info: async () => ({ Swarm: { NodeID: 'a' } }) })).toEqual([
    { id: 'b', name: 'host2', isOwn: false },
    { id: 'a', name: 'host10', isOwn: true },
  ])
})

it('counts a paused host as present, and asks the engine for nothing but its nodes', async () => {
  expect((await listPresentHosts({ listNodes })).map(({ name }) => name)).toEqual(['host2', 'host10', 'paused'])
})
