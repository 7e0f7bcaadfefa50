import { describe, expect, it } from 'vitest'
import { CODES } from '../../../../nodes/client/beacon/gossip/messages.ts'
import { encodeJson } from '../../../../nodes/client/beacon/schemas.ts'
import { createBeacons, SLOT_MS } from './test-beacons.ts'

describe('a beacon node', () => {
  it('starts before its client listens, and waits out a client or a disk that fails', async () => {
    const net = await createBeacons(['v0', 'f0'])
    net.engines.f0.isListening = false
    await net.start('f0')
    await expect(net.call('f0', 'status')).rejects.toThrow('has not answered yet')
    const faults = [(on) => Object.assign(net.engines.f0, { isListening: !on }), (on) => net.world.failWrites('f0', on)]
    for (const setFault of [faults[0], ...faults]) {
      const { number } = net.engines.f0.head
      setFault(true)
      await net.slots(6)
      expect(net.engines.f0.head.number).toBe(number)
      setFault(false)
      await net.slots(3)
      await net.lull()
      expect(net.heads().size).toBe(1)
    }
    expect(net.world.logs.filter(({ message }) => message.includes('input/output'))).toHaveLength(1)
  })

  it('hands its client the blocks that it has lost, finalized ones too', async () => {
    const net = await createBeacons(['v0', 'f0'])
    await net.slots(20.9)
    net.engines.f0.forgetAbove(17)
    net.engines.v0.forgetAbove(0)
    await net.slots(2)
    expect([net.heads().size, net.engines.v0.head.number]).toEqual([1, 22])
  })

  it('follows a client that executes a block only when it is chosen, and leaves one that it then refuses', async () => {
    const net = await createBeacons(['v0', 'f0'])
    net.engines.f0.verdict = () => 'ACCEPTED'
    net.engines.f0.headVerdict = ({ number }) => (number > 3 ? 'INVALID' : 'VALID')
    await net.slots(6.9)
    expect((await net.call('f0', 'status')).head.number).toBe(3)
    expect(net.engines.f0.head.number).toBe(3)
  })

  it('asks its client once about an invalid block', async () => {
    const net = await createBeacons(['v0', 'f0'])
    let refusals = 0
    net.engines.f0.verdict = ({ blockNumber }) => (blockNumber === '0x3' && ++refusals ? 'INVALID' : 'VALID')
    await net.slots(12)
    expect([net.engines.f0.head.number, refusals]).toEqual([2, 1])
  })

  // The engines note a head or a finalized block that falls back.
  it('never signs twice or takes back a fork choice, at whichever write it crashes and though its clock goes back', async () => {
    const net = await createBeacons(['v0', 'f0'])
    for (let round = 0; round < 40; round++) {
      net.world.crashAfterWrites('v0', 1 + (round % 9))
      while (net.world.machine('v0').process) await net.world.advance(40)
      net.world.machine('v0').skewMs -= round % 2 === 0 ? SLOT_MS : 0
      await net.start('v0')
    }
    await net.slots(20)
    const signed = (code) =>
      net.sent
        .filter((each) => each.from === 'v0' && each.code === code)
        .flatMap(({ payload }) => JSON.parse(Buffer.from(payload)))
    const distinct = (values) => new Set(values).size
    const [blocks, votes] = [signed(CODES.block), signed(CODES.votes)]
    expect(distinct(blocks.map(({ message }) => message.slot))).toBe(blocks.length)
    expect(distinct(votes.map(({ message }) => message.link.target.epoch))).toBe(
      distinct(votes.map(({ signature }) => signature)),
    )
    expect(net.engines.v0.finalized.number).toBeGreaterThan(30)
  })

  it('gives out a signature only when a crash can no longer make it forget', async () => {
    const net = await createBeacons(['v0'])
    for (let slot = 100; slot < 110; slot++) {
      const { root } = await net.call('v0', 'hold', 'test', 1000)
      const { message } = await net.call('v0', 'attest', root)
      await net.start('v0')
      expect((await net.call('v0', 'attest', root)).message.slot).toBeGreaterThan(message.slot)
      await net.call('v0', 'hold', 'test', 1000)
      expect(await net.call('v0', 'propose', root, slot)).toMatchObject({ slot })
      await net.start('v0')
      expect(await net.call('v0', 'propose', root, slot, ['0x01'])).toBeUndefined()
    }
  })

  it('refuses data of another format', async () => {
    const net = await createBeacons([], { validators: ['v0'] })
    const { disk } = net.world.host('v0')
    disk.write([{ table: 'beacon-records', key: 'format', value: encodeJson(2) }])
    await net.world.drive(disk.sync())
    await expect(net.start('v0')).rejects.toThrow('has format 2')
  })

  it('does nothing more once it is stopped', async () => {
    const net = await createBeacons(['v0'])
    await net.slots(3.05)
    await net.beacons.v0.stop()
    await net.slots(4)
    expect([net.engines.v0.head.number, net.world.logs]).toEqual([2, []])
  })
})

describe('a hold', () => {
  it('keeps the head in place while a rival is built, which a restart does not undo once it has won', async () => {
    const net = await createBeacons(['v0'], { config: { slotsPerEpoch: 8 } })
    await net.slots(3.9)
    const head = await net.call('v0', 'hold', 'test', 5000)
    const { parentRoot } = await net.call('v0', 'describeBlock', head.root)
    net.engines.v0.unfit.add('0x0c')
    const rival = await net.call('v0', 'propose', parentRoot, 4, ['0x0a', '0x0b', '0x0c', '0x0d'])
    expect(rival.transactions).toEqual(['0x0a', '0x0b'])
    await net.slots(2)
    expect(net.engines.v0.head.hash).toBe(head.hash)
    expect([await net.call('v0', 'advance', head.root), await net.call('v0', 'advance', rival.root)]).toEqual([
      false,
      true,
    ])
    await net.start('v0')
    await net.slots(2)
    expect(net.engines.v0.chain()[2].blockHash).toBe(rival.hash)
  })

  it('ends by itself', async () => {
    const net = await createBeacons(['v0'])
    await net.call('v0', 'hold', 'test', 4.9 * SLOT_MS)
    await net.slots(6.9)
    expect(net.engines.v0.head.number).toBeLessThan(4)
    expect(net.engines.v0.head.number).toBeGreaterThan(0)
  })
})
