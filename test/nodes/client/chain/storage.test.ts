import { describe, expect, it } from 'vitest'
import { InputError } from '../../../../base/errors.ts'
import { startClient } from '../../../../nodes/client/client.ts'
import { DiskError } from '../../../../nodes/client/host/host.ts'
import { createStateStore } from '../../../../nodes/client/state/store.ts'
import { checkNamed, objections, simulate } from '../../../simulate.ts'
import { createTestWorld } from '../test-host.ts'
import { RECIPIENT } from './sample-transactions.ts'
import { ACCOUNTS, buildNext, mine, openTestChain, plainRules, signTransaction, testGenesis } from './test-chain.ts'
import { withChain } from './with-chain.ts'

const persistence = { layersMax: 2, layersKept: 1 }

/** Block n is `blocks[n - 1]`, and sends one wei. */
const blocks = []
await withChain({}, async (chain) => {
  for (let nonce = 0; nonce < 6; nonce++)
    blocks.push(await mine(chain, [await signTransaction(ACCOUNTS[0], { to: RECIPIENT, value: 1n, nonce })]))
})

function expectWholeUpTo(chain, height) {
  expect(chain.head().header.number).toBe(height)
  for (const block of blocks) {
    const { hash, header, transactions } = block
    const shown = {
      hash: chain.hashAt(header.number),
      block: chain.block(hash),
      receipts: chain.receipts(hash),
      location: chain.locate(transactions[0].hash),
      totalDifficulty: chain.totalDifficulty(hash),
      balance: chain.stateAt(hash)?.account(RECIPIENT).balance,
      changed: chain.changedAccounts(hash)?.length,
    }
    const whole = {
      hash,
      block,
      receipts: [{ type: 2, outcome: 1, cumulativeGasUsed: 21_000n, logs: [] }],
      location: { blockHash: hash, index: 0 },
      totalDifficulty: BigInt(header.number + 1),
      balance: BigInt(header.number),
      changed: 3,
    }
    expect(shown).toEqual(header.number <= height ? whole : {})
  }
}

const headEvents = (world) => world.events('node').filter(({ type }) => type === 'head' || type === 'recovered')

async function importAll(chain) {
  for (const block of blocks) await chain.import(block)
}

/** A chain whose disk does what `sync` says, given the real one. */
function openWithSync(host, sync) {
  return openTestChain({ ...host, disk: { ...host.disk, sync: () => sync(host.disk.sync) } })
}

describe('a new head', () => {
  it('shows only after the sync, and then to the event stream and the listeners in order', () =>
    withChain({}, async (_chain, { world }) => {
      const seen = []
      let chain
      chain = await openWithSync(world.host('other'), async (sync) => {
        await sync()
        if (!chain) return
        expectWholeUpTo(chain, 0)
        seen.push('synced')
      })
      chain.onHead((change) => seen.push(change, world.events('other').at(-1), chain.head().hash))
      chain.onHead(() => seen.push('cancelled'))()
      chain.onHead(() => seen.push('last'))
      const [block] = blocks
      await chain.import(block)
      const event = { type: 'head', number: 1, hash: block.hash }
      expect(seen).toEqual(['synced', { removed: [], added: [block] }, event, block.hash, 'last'])
    }))

  it('comes once for each block when imports overlap', () =>
    withChain({}, async (chain, { world }) => {
      await Promise.all(blocks.flatMap((block) => [chain.import(block), chain.import(block)]))
      expect(headEvents(world).map(({ number }) => number)).toEqual([0, 1, 2, 3, 4, 5, 6])
      expectWholeUpTo(chain, 6)
    }))
})

describe('a failing disk', () => {
  it('leaves everything as it was, and the block is taken later', () =>
    withChain({}, async (chain, { world }) => {
      world.failWrites('node', true)
      await expect(chain.import(blocks[0])).rejects.toThrow(DiskError)
      expectWholeUpTo(chain, 0)
      world.failWrites('node', false)
      await importAll(chain)
      expectWholeUpTo(chain, 6)
    }))

  it('does not place a transaction in a block whose sync failed', () =>
    withChain({}, async (_chain, { world }) => {
      let failing = false
      const chain = await openWithSync(world.host('other'), (sync) =>
        failing ? Promise.reject(new DiskError('cannot sync')) : sync(),
      )
      failing = true
      await expect(chain.import(blocks[0])).rejects.toThrow(DiskError)
      expectWholeUpTo(chain, 0)
      failing = false
      await chain.import(await buildNext(chain))
      expect([chain.locate(blocks[0].transactions[0].hash), chain.stateAt(blocks[0].hash)]).toEqual([
        undefined,
        undefined,
      ])
    }))

  it('delays the first start until it works', async () => {
    const world = createTestWorld()
    const host = world.host('node')
    world.failWrites('node', true)
    const opening = openTestChain(host)
    await world.advance(5000)
    expect(world.events('node')).toEqual([])
    world.failWrites('node', false)
    const chain = await world.drive(opening)
    expect(world.events('node')).toEqual([{ type: 'recovered', number: 0, hash: chain.genesisHash }])
  })

  it('only defers persistence', async () => {
    const world = createTestWorld()
    const host = world.host('node')
    const state = createStateStore(host.disk)
    const chain = await world.drive(openTestChain(host, undefined, { state, persistence }))
    for (const block of blocks.slice(0, 3)) await world.drive(chain.import(block))
    world.failWrites('node', true)
    await world.advance(1000)
    expect([state.layerCount(), state.base().number, world.errors]).toEqual([3, 0, []])
    world.failWrites('node', false)
    await world.drive(chain.import(blocks[3]))
    await world.advance(1000)
    expect([state.layerCount(), state.base().number]).toEqual([1, 3])
  })
})

describe('a restart', () => {
  /** Imports every block until the crash, and says whether there was one. */
  async function runUntilCrash(world, writes, options) {
    const host = world.host('node')
    world.crashAfterWrites('node', writes)
    let finished = false
    const life = async () => {
      const chain = await openTestChain(host, undefined, { persistence, ...options })
      await importAll(chain)
      await chain.close()
      finished = true
    }
    life().catch((error) => expect(error.message).toBe('the process has ended'))
    await world.advance(10_000)
    return !finished
  }

  async function crashAtEveryWrite(seed, options) {
    for (let writes = 1; ; writes++) {
      const world = createTestWorld(`${seed}/${writes}`)
      if (!(await runUntilCrash(world, writes, options))) return writes - 1
      const reported = headEvents(world).at(-1)?.number ?? 0
      const chain = await world.drive(openTestChain(world.host('node'), undefined, { persistence }))
      const { hash, header } = chain.head()
      expect(header.number).toBeGreaterThanOrEqual(reported)
      expect(world.events('node').at(-1)).toEqual({ type: 'recovered', number: header.number, hash })
      expectWholeUpTo(chain, header.number)
      await world.drive(importAll(chain))
      expectWholeUpTo(chain, 6)
    }
  }

  it.each([1, 2, 3])('finds a whole head after a crash at any write, seed %i', async (seed) => {
    // Two writes for the genesis, one for each block, and those of the state.
    expect(await crashAtEveryWrite(seed)).toBeGreaterThan(2 + blocks.length + 1)
  })

  it('would not, with a writer that splits a block in two batches', async () => {
    const createBlockWriter = (disk) => async (writes) => {
      disk.write(writes.slice(0, -1))
      await disk.sync()
      // A crash at this write loses the index for certain.
      disk.write([])
      disk.write(writes.slice(-1))
      await disk.sync()
    }
    await expect(crashAtEveryWrite(1, { parts: { createBlockWriter } })).rejects.toThrow(/to deeply equal/)
  })

  it('executes nothing after a clean stop', () =>
    withChain({}, async (chain, { open }) => {
      await importAll(chain)
      await chain.close()
      const rewards = () => expect.unreachable('a block was executed')
      expectWholeUpTo(await open('node', { rules: { ...plainRules, rewards } }), 6)
    }))

  it('refuses another genesis, and names both', () =>
    withChain({}, async (chain, { world }) => {
      const other = testGenesis({ header: { extraData: '0x01' } })
      const { genesisHash } = await openTestChain(world.host('other'), other)
      const error = await openTestChain(world.host('node'), other).catch((thrown) => thrown)
      expect(error).toBeInstanceOf(InputError)
      expect(error.message).toMatch(new RegExp(`${chain.genesisHash}.*${genesisHash}`))
    }))

  it('refuses a config under which the stored blocks are invalid', () =>
    withChain({}, async (chain, { world }) => {
      await importAll(chain)
      const error = await openTestChain(world.host('node'), testGenesis({ chainId: 5n })).catch((thrown) => thrown)
      expect(error).toBeInstanceOf(InputError)
      expect(error.message).toMatch(/block \d .*invalid chain id/)
    }))

  it('opens data of format 1', async () => {
    const { result } = await simulate('network: { validators: 1 }\nsteps: [send: { to: $account1 }, restart: v0]', {
      async start(host, config) {
        if (host.disk.get('chain', 'format'))
          host.disk.write([{ table: 'chain', key: 'format', value: Uint8Array.of(1) }])
        return startClient(host, config)
      },
    })
    expect(objections(result)).toEqual([])
    expect(checkNamed(result, 'durability').verdict).toBe('pass')
  })

  it('refuses a newer format, and names both', async () => {
    const host = createTestWorld().host('node')
    host.disk.write([{ table: 'chain', key: 'format', value: Uint8Array.of(3) }])
    const error = await openTestChain(host).catch((thrown) => thrown)
    expect(error).toBeInstanceOf(InputError)
    expect(error.message).toMatch(/format 3, .* format 2/)
  })
})
