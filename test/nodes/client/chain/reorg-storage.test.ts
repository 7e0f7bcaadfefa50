import { describe, expect, it } from 'vitest'
import { DiskError } from '../../../../nodes/client/host/host.ts'
import { createStateStore } from '../../../../nodes/client/state/store.ts'
import { createTestWorld } from '../test-host.ts'
import { A, B, expectHeadAt, GENESIS, insertAll, SHARED } from './sample-branches.ts'
import { buildNext, openTestChain } from './test-chain.ts'

const refOf = ({ hash, header }) => ({ number: header.number, hash })

/** On branch `A`, with the base above the fork. `sync` stands in for the disk's own, which it is given. */
async function onFirstBranch() {
  const world = createTestWorld()
  const host = world.host('node')
  const hooks = { sync: (sync) => sync() }
  const disk = { ...host.disk, sync: () => hooks.sync(host.disk.sync) }
  const state = createStateStore(disk)
  const chain = await world.drive(openTestChain({ ...host, disk }, undefined, { state }))
  const moveTo = ({ hash }) => world.drive(() => chain.setForkChoice({ head: hash }))
  await world.drive(() => insertAll(chain))
  await moveTo(A.at(-1))
  await world.advance(100)
  expect(state.base()).toEqual(refOf(A.at(-2)))
  return { world, chain, state, hooks, moveTo, restart: () => world.drive(openTestChain(world.host('node'))) }
}

describe('a reorg below the base', () => {
  it('is right at once, and the base follows', async () => {
    const { world, chain, state, moveTo } = await onFirstBranch()
    const before = chain.stateAt(A.at(-1).hash)
    await moveTo(B[1])
    expectHeadAt(chain, B[1])
    await world.advance(100)
    expect([state.base(), state.layerCount()]).toEqual([refOf(B[0]), 1])
    expectHeadAt(chain, B[1])
    expect(before.proof(B[0].header.coinbase, [])).toEqual(chain.stateAt(A.at(-1).hash).proof(B[0].header.coinbase, []))
  })

  it('can go down to the genesis', async () => {
    const { world, chain, state, moveTo } = await onFirstBranch()
    await moveTo(GENESIS)
    await world.advance(100)
    expect(state.base()).toEqual(refOf(GENESIS))
    expectHeadAt(chain, GENESIS)
  })

  it('can be built on while the disk keeps the base from following', async () => {
    const { world, chain, state, moveTo } = await onFirstBranch()
    await moveTo(B[0])
    world.failWrites('node', true)
    await world.advance(100)
    const built = await world.drive(() => buildNext(chain, B[1].transactions))
    expect([built.hash, state.base(), world.errors]).toEqual([B[1].hash, refOf(A.at(-2)), []])
  })

  it('can be taken back after a restart', async () => {
    const { world, moveTo, restart } = await onFirstBranch()
    await moveTo(B[1])
    await world.advance(100)
    const chain = await restart()
    await world.drive(() => chain.setForkChoice({ head: A.at(-1).hash }))
    expectHeadAt(chain, A.at(-1))
  })
})

describe('a reorg on a bad disk', () => {
  it('shows only the old branch until the sync is over', async () => {
    const { chain, hooks, moveTo } = await onFirstBranch()
    let syncs = 0
    hooks.sync = async (sync) => {
      await sync()
      expectHeadAt(chain, A.at(-1))
      syncs++
    }
    await moveTo(B[1])
    expect(syncs).toBe(1)
    expectHeadAt(chain, B[1])
  })

  it('is a disk error that changes nothing, as an insert is', async () => {
    const { world, chain, moveTo } = await onFirstBranch()
    const next = await world.drive(() => buildNext(chain))
    world.failWrites('node', true)
    await expect(moveTo(B[1])).rejects.toThrow(DiskError)
    await expect(world.drive(() => chain.insert(next))).rejects.toThrow(DiskError)
    expectHeadAt(chain, A.at(-1))
    expect(chain.header(next.hash)).toBeUndefined()
    world.failWrites('node', false)
    await world.drive(() => chain.insert(next))
    await moveTo(B[1])
    expectHeadAt(chain, B[1])
  })

  it('leaves nothing behind of a move whose sync failed', async () => {
    const { chain, hooks, moveTo, restart } = await onFirstBranch()
    hooks.sync = () => Promise.reject(new DiskError('cannot sync'))
    await expect(moveTo(B[1])).rejects.toThrow(DiskError)
    expectHeadAt(chain, A.at(-1))
    hooks.sync = (sync) => sync()
    await moveTo(A[4])
    expectHeadAt(await restart(), A[4])
  })

  it('leaves a whole head after a crash at any write', async () => {
    const route = [A[1], B[1], SHARED, A[2]]
    const persistence = { layersMax: 1, layersKept: 0 }
    let writes = 1
    for (; ; writes++) {
      const world = createTestWorld(writes)
      const first = await world.drive(openTestChain(world.host('node'), undefined, { persistence }))
      const reached = [GENESIS]
      async function live(chain) {
        for (const block of [SHARED, ...A.slice(0, 3), ...B]) await chain.insert(block)
        for (const block of route) {
          await chain.setForkChoice({ head: block.hash })
          reached.push(block)
        }
        await chain.close()
      }
      world.crashAfterWrites('node', writes)
      live(first).catch((error) => expect(error.message).toBe('the process has ended'))
      await world.advance(10_000)
      if (world.machine('node').process) break

      const chain = await world.drive(openTestChain(world.host('node'), undefined, { persistence }))
      const possible = [reached.at(-1), route[reached.length - 1]]
      expect(possible.map((block) => block?.hash)).toContain(chain.head().hash)
      expectHeadAt(chain, chain.head().hash === possible[0].hash ? possible[0] : possible[1])
      await world.drive(() => live(chain))
      expectHeadAt(chain, A[2])
    }
    // Two for each block and one for each move of the head, so the rest moved the base.
    expect(writes).toBeGreaterThan(2 * 6 + route.length + 2)
  })
})
