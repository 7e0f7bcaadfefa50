import { describe, expect, it } from 'vitest'
import { CODES } from '../../../../nodes/client/beacon/gossip/messages.ts'
import { encodeJson } from '../../../../nodes/client/beacon/schemas.ts'
import { createBeacons, SLOT_MS } from './test-beacons.ts'

const FOUR = ['v0', 'v1', 'v2', 'v3']
const CUT = { cut: true }

describe('beacon nodes', () => {
  it('fill every slot and finalize, from slot 60 million, with a quadratic number of messages', async () => {
    const names = [...FOUR, 'v4', 'v5']
    const net = await createBeacons(names, { config: { genesisTimeMs: Date.UTC(2026, 0, 1) - 60e6 * SLOT_MS } })
    await net.slots(16.9)
    const { head, finalized, attesters } = await net.call('v0', 'status')
    expect([head.slot, head.slot - finalized.slot, attesters.length]).toEqual([60_000_016, 9, 6])
    expect(head.number).toBeGreaterThanOrEqual(16)
    expect(net.heads().size).toBe(1)
    expect(net.sent.length / 17).toBeLessThan(2 * names.length ** 2)
  })

  it('keep up and finalize when they reach each other only through others', async () => {
    const net = await createBeacons(FOUR)
    net.link(['v0'], ['v2', 'v3'], CUT)
    net.link(['v1'], ['v3'], CUT)
    await net.slots(24.9)
    expect(net.heads().size).toBe(1)
    expect(net.engines.v0.head.number).toBeGreaterThanOrEqual(20)
    expect(net.engines.v3.finalized.number).toBeGreaterThan(8)
  })

  it.each([1, 2, 3])('grow two branches in an even split, and join and finalize after it (seed %i)', async (seed) => {
    const net = await createBeacons(FOUR, { seed })
    await net.slots(2)
    net.link(['v0', 'v1'], ['v2', 'v3'], CUT)
    await net.slots(20 + seed)
    expect(FOUR.map((name) => net.engines[name].head.number > 8 && net.engines[name].finalized.number)).toEqual([
      0, 0, 0, 0,
    ])
    net.link(['v0', 'v1'], ['v2', 'v3'], {})
    await net.slots(4.9)
    expect(net.heads().size).toBe(1)
    await net.slots(14)
    expect(net.engines.v0.finalized.number).toBeGreaterThan(10)
  })

  it('serve hundreds of blocks from disk to a wiped validator over a lossy link, which signs nothing before', async () => {
    const net = await createBeacons(['v0', 'f0'])
    await net.slots(2)
    const { head: early } = await net.call('f0', 'view')
    await net.slots(248)
    const before = net.engines.v0.head
    net.wipe('v0')
    net.link(['v0'], ['f0'], { drop: { blocks: 0.3 } })
    await net.start('v0')
    await net.slots(30)
    expect(net.engines.v0.chain()[before.number - 1].blockHash).toBe(before.hash)
    expect(net.engines.v0.finalized.number).toBeGreaterThan(before.number)
    await expect(net.call('f0', 'describeBlock', early.root)).rejects.toThrow('no beacon block')
  })

  it('go on alone after a wipe, once their peers have had fair time', async () => {
    const net = await createBeacons(['v0', 'f0'])
    net.link(['v0'], ['f0'], CUT)
    await net.slots(9)
    expect(net.engines.v0.head.number).toBe(0)
    await net.slots(3)
    expect(net.engines.v0.head.number).toBeGreaterThan(0)
  })

  it('let blocks from the future wait for their slot', async () => {
    const net = await createBeacons(['v0', 'f0'])
    net.world.machine('f0').skewMs = -4 * SLOT_MS
    await net.slots(10.9)
    expect([net.engines.v0.head.number, net.engines.f0.head.number]).toEqual([10, 6])
  })

  it('let validators join and leave', async () => {
    const net = await createBeacons(['v0', 'v1'], { validators: ['v0'] })
    const members = async () => (await net.call('v1', 'status')).validators
    await net.call('v0', 'proposeValidatorVote', net.addressOf('v1'), true)
    await net.slots(11)
    expect(await members()).toHaveLength(1)
    await net.slots(2)
    expect(await members()).toHaveLength(2)
    await net.call('v1', 'proposeValidatorVote', net.addressOf('v0'), false)
    await net.slots(25)
    expect(await members()).toEqual([net.addressOf('v1')])
    net.world.crash('v0')
    const { number } = net.engines.v1.head
    await net.slots(13)
    expect(net.engines.v1.finalized.number).toBeGreaterThan(number)
  })

  const forged = (block, change) => encodeJson({ ...block, message: { ...block.message, ...change } })
  it.each([
    ['an unknown code', () => [15, encodeJson(null)]],
    ['bytes that are no JSON', () => [CODES.status, Uint8Array.of(0xff, 0)]],
    ['a wrong shape', () => [CODES.getBranch, encodeJson({ tip: 1 })]],
    ['deep nesting', () => [CODES.votes, Buffer.from(`${'['.repeat(50_000)}${']'.repeat(50_000)}`)]],
    ['no signature', (block) => [CODES.block, encodeJson({ ...block, signature: `0x${'00'.repeat(65)}` })]],
    ['a block that its proposer did not sign', (block) => [CODES.block, forged(block, { slot: 2 })]],
    [
      'another genesis',
      ({ message: { parentRoot: root, envelope } }) => [
        CODES.status,
        encodeJson({ genesisRoot: envelope.payload.blockHash, tips: [{ number: 0, root }], voted: [] }),
      ],
    ],
  ])('drop a peer for %s, and go on', async (_, make) => {
    const net = await createBeacons(['v0', 'f0'])
    await net.slots(2.9)
    const block = JSON.parse(Buffer.from(net.sent.find(({ code }) => code === CODES.block).payload))
    const dropped = new Set()
    const connected = (peer) => peer.send(...make(block))
    net.world
      .host('x')
      .network.open({ beacon: { connected, message() {}, disconnected: ({ id }) => void dropped.add(id) } })
    await net.slots(2)
    expect([dropped.size, net.engines.f0.head.number]).toEqual([2, 4])
  })
})
