import { describe, expect, it } from 'vitest'
import { DiskError } from '../../../../nodes/client/host/host.ts'
import { createTestWorld } from '../../../nodes/client/test-host.ts'

const SEEDS = Array.from({ length: 30 }, (_, seed) => seed)
const put = (key) => [{ table: 't', key, value: Uint8Array.of(1) }]
const keys = (host) => host.disk.range('t').map(([key]) => key)

function listen(world, name) {
  const node = { host: world.host(name), peer: undefined, received: [], connections: 0 }
  const handler = {
    connected(peer) {
      node.peer = peer
      node.connections++
    },
    message(_peer, code, payload) {
      node.received.push({ code, value: payload[0], atMs: world.nowMs() })
    },
    disconnected() {
      node.peer = undefined
    },
  }
  node.host.network.open({ istanbul: handler })
  return node
}

async function connectedPair(seed = 1) {
  const world = createTestWorld(seed)
  const [a, b] = [listen(world, 'a'), listen(world, 'b')]
  await world.advance(100)
  return { world, a, b }
}

const values = (node) => node.received.map(({ value }) => value)

describe('the simulated clock', () => {
  it('runs timers in order, with microtasks drained between them, and not those cancelled', async () => {
    const world = createTestWorld()
    const { clock } = world.host('a')
    const order = []
    clock.after(20, () => void order.push('second'))
    clock.after(15, () => void order.push('cancelled'))()
    clock.after(10, async () => {
      for (let hops = 0; hops < 100; hops++) await Promise.resolve()
      order.push('first')
    })
    await world.advance(30)
    expect(order).toEqual(['first', 'second'])
  })

  it('holds the timers of a paused process, and drops those of a crashed one', async () => {
    const world = createTestWorld()
    const fired = []
    for (const name of ['paused', 'crashed']) world.host(name).clock.after(10, () => void fired.push(name))
    world.machine('paused').setPaused(true)
    world.crash('crashed')
    await world.advance(50)
    expect(fired).toEqual([])
    world.machine('paused').setPaused(false)
    await world.advance(1)
    expect(fired).toEqual(['paused'])
  })

  it('ends a process whose task rejects', async () => {
    const world = createTestWorld()
    world.host('a').clock.after(1, () => Promise.reject(new Error('boom')))
    await world.advance(5)
    expect(world.errors).toEqual([expect.stringContaining('boom')])
    expect(world.machine('a').process).toBeUndefined()
  })

  it('reports work that waits for nothing instead of hanging', async () => {
    await expect(createTestWorld().drive(() => new Promise(() => {}))).rejects.toThrow('no event can bring')
  })
})

describe('the simulated disk', () => {
  it('keeps what was synced and some prefix of the rest', async () => {
    const outcomes = new Set()
    for (const seed of SEEDS) {
      const world = createTestWorld(seed)
      const { disk } = world.host('a')
      disk.write(put('a'))
      const synced = disk.sync()
      disk.write([...put('b'), ...put('c')])
      await world.drive(synced)
      disk.write(put('d'))
      outcomes.add(keys(world.host('a')).join(''))
    }
    expect([...outcomes].sort()).toEqual(['a', 'abc', 'abcd'])
  })

  it('changes nothing while it fails', () => {
    const world = createTestWorld()
    const host = world.host('a')
    world.failWrites('a', true)
    expect(() => host.disk.write(put('a'))).toThrow(DiskError)
    expect(keys(host)).toEqual([])
  })

  it('crashes the process at the chosen write', () => {
    const world = createTestWorld()
    const { disk } = world.host('a')
    world.crashAfterWrites('a', 2)
    disk.write(put('a'))
    expect(() => disk.write(put('b'))).toThrow('ended')
    expect(world.machine('a').process).toBeUndefined()
  })

  it('reads ranges in order', () => {
    const { disk } = createTestWorld().host('a')
    disk.write(['d', 'a', 'c', 'b'].flatMap(put))
    expect(disk.range('t', { from: 'aa', to: 'd' }).map(([key]) => key)).toEqual(['b', 'c'])
    expect(disk.range('t', { limit: 1 }).map(([key]) => key)).toEqual(['a'])
  })
})

describe('the simulated network', () => {
  it('keeps order under jitter', async () => {
    const { world, a, b } = await connectedPair()
    world.setLink('a', 'b', { latency: { delayMs: 200, jitterMs: 100 } })
    const sentMs = world.nowMs()
    for (const value of SEEDS) a.peer.send(0x13, Uint8Array.of(value))
    await world.advance(400)
    expect(values(b)).toEqual(SEEDS)
    expect(b.received[0].atMs - sentMs).toBeGreaterThanOrEqual(100)
  })

  it('shows a short cut as a delay or a reset, never as a gap', async () => {
    const outcomes = new Set()
    for (const seed of SEEDS) {
      const { world, a, b } = await connectedPair(seed)
      const peer = a.peer
      world.setLink('a', 'b', { cut: true })
      peer.send(0x13, Uint8Array.of(1))
      b.peer.send(0x13, Uint8Array.of(9))
      await world.advance(1000)
      expect([values(a), values(b)]).toEqual([[9], []])
      world.setLink('a', 'b', {})
      peer.send(0x13, Uint8Array.of(2))
      await world.advance(2000)
      outcomes.add(`got [${values(b)}] over ${b.connections}`)
    }
    expect([...outcomes].sort()).toEqual(['got [1,2] over 1', 'got [] over 2'])
  })

  it('resets a connection that stays cut, and dials again after the heal', async () => {
    const { world, a, b } = await connectedPair()
    world.setLink('a', 'b', { cut: true })
    await world.advance(30_000)
    expect([a.peer, b.peer]).toEqual([undefined, undefined])
    world.setLink('a', 'b', {})
    await world.advance(1100)
    expect([a.connections, b.connections]).toEqual([2, 2])
  })

  it('drops only the kind that it is told to', async () => {
    const { world, a, b } = await connectedPair()
    world.setLink('a', 'b', { drop: { commit: 1 } })
    for (const code of [0x13, 0x14, 0x15]) a.peer.send(code, Uint8Array.of(0))
    await world.advance(10)
    expect(b.received.map(({ code }) => code)).toEqual([0x13, 0x15])
  })

  it('connects the next life of a crashed node', async () => {
    const { world, b } = await connectedPair()
    const again = listen(world, 'a')
    await world.advance(1100)
    again.peer.send(0x13, Uint8Array.of(7))
    await world.advance(10)
    expect([b.connections, values(b)]).toEqual([2, [7]])
  })
})
