import { describe, expect, it } from 'vitest'
import { DiskError } from '../../../../nodes/client/host/host.ts'
import { createOutbox } from '../../../../nodes/client/qbft/outbox.ts'
import { Scope } from '../../../../nodes/client/qbft/scope.ts'
import { createWriteAheadLog } from '../../../../nodes/client/qbft/write-ahead-log.ts'
import { createTestWorld } from '../test-host.ts'
import { at, blockBy, certificateOf, V } from './test-committee.ts'

describe('the write-ahead log', () => {
  const certificate = certificateOf(blockBy(V[0]), 0)
  const proposal = V[0].proposal(at(0), certificate.block)
  const first = { proposal, prepare: V[1].prepare(at(0), proposal.digest), roundChange: V[1].roundChange(at(1)) }
  const second = {
    certificate,
    commit: V[1].commit(at(0), proposal.digest),
    roundChange: V[1].roundChange(at(5), certificate),
    witnesses: [V[2].roundChange(at(5)), proposal],
  }

  it('gives back the latest of each thing after a crash, and forgets lower heights', async () => {
    const world = createTestWorld()
    const log = createWriteAheadLog(world.host('a').disk)
    await world.drive(log.save(15, first))
    await world.drive(log.save(15, second))
    const reopened = createWriteAheadLog(world.host('a').disk)
    expect(reopened.load(15)).toEqual({ ...first, ...second })
    await world.drive(reopened.save(16, first))
    expect([reopened.load(15), reopened.load(16)]).toEqual([{}, first])
  })
})

describe('the outbox', () => {
  function setUp() {
    const world = createTestWorld()
    const host = world.host('a')
    const scope = new Scope(host.clock)
    const [saves, done] = [[], []]
    const save = (changes) => new Promise((resolve, reject) => saves.push({ changes, resolve, reject }))
    const outbox = createOutbox(host, scope, save)
    const settle = (index, error) => {
      error ? saves[index].reject(error) : saves[index].resolve()
      return world.advance(1000)
    }
    const sign = (kind, round) => {
      outbox.persist({ [kind]: round })
      outbox.whenDurable(kind, () => done.push(`${kind} ${round}`))
      return world.advance(1)
    }
    return { saves, done, sign, settle, scope }
  }

  it('releases a message only after the write that covers it', async () => {
    const { done, sign, settle } = setUp()
    await sign('prepare', 0)
    await sign('commit', 0)
    expect(done).toEqual([])
    await settle(0)
    expect(done).toEqual(['prepare 0'])
    await settle(1)
    expect(done).toEqual(['prepare 0', 'commit 0'])
  })

  it('holds all back until a retry works, keeping only the latest of a kind', async () => {
    const { saves, done, sign, settle } = setUp()
    await sign('prepare', 0)
    await sign('roundChange', 1)
    await sign('roundChange', 2)
    await settle(0, new DiskError('full'))
    expect([done, saves[1].changes]).toEqual([[], { prepare: 0, roundChange: 2 }])
    await settle(1)
    expect(done).toEqual(['prepare 0', 'roundChange 2'])
  })

  it('sends nothing once the height is over', async () => {
    const { done, sign, settle, scope } = setUp()
    await sign('prepare', 0)
    scope.close()
    await settle(0)
    expect(done).toEqual([])
  })
})
