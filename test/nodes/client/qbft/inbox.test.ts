import { describe, expect, it } from 'vitest'
import { toHex, ZERO_HASH } from '../../../../base/hex.ts'
import { publicKeyOf } from '../../../../base/signature.ts'
import { FutureMessages } from '../../../../nodes/client/qbft/future-messages.ts'
import { createInbox } from '../../../../nodes/client/qbft/inbox.ts'
import { encodeMessage } from '../../../../nodes/client/qbft/message-codec.ts'
import { Peers } from '../../../../nodes/client/qbft/peers.ts'
import { at, blockBy, certificateOf, committeeOf, OUTSIDER, V } from './test-committee.ts'

/** V[0] at height 1 of five validators, connected to the other four and to three outsiders. */
function setUp({ validating = true } = {}) {
  const seen = { delivered: [], relayedTo: [], dropped: [], heights: [] }
  const state = { nowMs: 0, round: 0 }
  const peers = new Peers()
  const connections = V.map(({ privateKey }, index) => ({
    id: toHex(publicKeyOf(privateKey)),
    send: () => seen.relayedTo.push(index),
    disconnect: (reason) => seen.dropped.push([index, reason]),
  }))
  for (const peer of connections.slice(1)) peers.add(peer)
  const timers = new Set()
  function after(delayMs, task) {
    const timer = { atMs: state.nowMs + delayMs, task }
    timers.add(timer)
    return () => timers.delete(timer)
  }
  function pass(durationMs) {
    const endMs = state.nowMs + durationMs
    for (const timer of timers) {
      if (timer.atMs > endMs) continue
      state.nowMs = timer.atMs
      timers.delete(timer)
      timer.task()
    }
    state.nowMs = endMs
  }
  const host = { clock: { monotonicMs: () => state.nowMs, after }, log() {} }
  const inbox = createInbox({
    host,
    peers,
    resendMs: 1000,
    sync: { notePeerHeight: (...noted) => seen.heights.push(noted) },
  })
  const recipient = {
    address: V[0].address,
    round: () => state.round,
    deliver: ({ author, round }) => seen.delivered.push(`${V.findIndex(({ address }) => address === author)}@${round}`),
  }
  function reach(height, count = 5) {
    inbox.moveTo(height)
    inbox.open(committeeOf(count), validating ? recipient : undefined)
  }
  reach(1)
  const hear = (from, ...messages) => {
    for (const message of messages) inbox.receive(connections[from], encodeMessage(message))
  }
  return { ...seen, state, reach, hear, pass, inbox, connections }
}

const prepare = (index, round = 0, height = 1) => V[index].prepare(at(round, height), ZERO_HASH)

describe('the inbox', () => {
  it('relays once, a little later, to the validators that have not shown that they have it', () => {
    const { hear, pass, delivered, relayedTo } = setUp()
    hear(2, prepare(1))
    hear(3, prepare(1))
    expect([delivered, relayedTo]).toEqual([['1@0'], []])
    pass(250)
    expect(relayedTo).toEqual([4])
  })

  it('relays nothing of a height that is decided in time', () => {
    const { hear, pass, reach, relayedTo } = setUp()
    hear(1, prepare(1))
    reach(2)
    pass(1000)
    expect(relayedTo).toEqual([])
  })

  it('delivers a re-sent message each time, and relays it ever more rarely', () => {
    const { hear, pass, delivered, relayedTo } = setUp()
    const relayedInSecond = []
    for (let second = 0; second < 60; second++) {
      hear(1, prepare(1))
      pass(1000)
      if (relayedTo.splice(0).length > 0) relayedInSecond.push(second)
    }
    expect([delivered.length, relayedInSecond]).toEqual([60, [0, 2, 5, 10, 19, 36, 53]])
  })

  it('lets re-sent messages of old rounds die out', () => {
    const { hear, pass, delivered, relayedTo, state } = setUp()
    for (const round of [0, 1, 2]) {
      state.round = round
      hear(1, prepare(1))
      pass(10_000)
    }
    expect([delivered.length, relayedTo]).toEqual([3, [2, 3, 4, 2, 3, 4]])
  })

  it("ignores past heights, outsiders' messages and its own", () => {
    const { hear, pass, reach, delivered, relayedTo } = setUp()
    reach(2)
    hear(1, prepare(1), OUTSIDER.prepare(at(0, 2), ZERO_HASH), prepare(0, 0, 2))
    pass(250)
    expect([delivered, relayedTo]).toEqual([[], []])
  })

  it('relays nothing on a node that is no validator', () => {
    const { hear, pass, relayedTo } = setUp({ validating: false })
    hear(1, prepare(1))
    pass(250)
    expect(relayedTo).toEqual([])
  })

  it('drops a peer that sends undecodable bytes', () => {
    const { inbox, connections, dropped } = setUp()
    inbox.receive(connections[2], { code: 0x13, payload: Uint8Array.of(0xc1) })
    expect(dropped).toEqual([[2, expect.stringMatching(/not RLP/)]])
  })

  it('holds back a later height, and tells sync what each sender has', () => {
    const { hear, pass, reach, delivered, relayedTo, heights, connections } = setUp()
    hear(1, prepare(1, 0, 4))
    hear(2, prepare(1, 0, 4), prepare(2))
    expect(heights).toEqual([1, 2].map((index) => [connections[index].id, 3]))
    reach(4)
    hear(3, prepare(1, 0, 4))
    pass(250)
    expect([delivered, relayedTo]).toEqual([
      ['2@0', '1@0'],
      [2, 4],
    ])
  })

  it.each([
    ['was too far ahead', prepare(1, 0, 12)],
    ['came before its author was a validator', prepare(5, 0, 2)],
  ])('takes at once the re-sent copy of a message that %s', (_, message) => {
    const { hear, reach, delivered } = setUp()
    hear(1, message)
    reach(message.height, 6)
    expect(delivered).toEqual([])
    hear(1, message)
    expect(delivered).toHaveLength(1)
  })

  it("keeps honest messages through a validator's flood, and of the flood only the latest round", () => {
    const { hear, reach, delivered } = setUp()
    hear(1, prepare(1, 0, 2))
    for (let round = 0; round < 50; round++) hear(4, prepare(4, round, 2), OUTSIDER.prepare(at(round, 2), ZERO_HASH))
    reach(2)
    expect(delivered).toEqual(['1@0', '4@49'])
  })

  it('lets no spoilt copy take the place of the true message', () => {
    const { hear, inbox, reach, delivered } = setUp()
    const roundChange = V[1].roundChange(at(1), certificateOf(blockBy(V[0]), 0, V.slice(0, 4)))
    inbox.moveTo(1)
    hear(4, { ...roundChange, prepares: [] })
    hear(1, roundChange)
    reach(1)
    expect(delivered).toEqual(['1@1'])
  })

  it("limits the relays for an author, without letting replays use up the author's own share", () => {
    const { hear, pass, relayedTo } = setUp()
    for (let round = 0; round < 40; round++) hear(4, prepare(1, round))
    pass(250)
    expect(relayedTo.filter((index) => index === 2)).toHaveLength(32)
    hear(1, prepare(1, 40))
    pass(250)
    expect(relayedTo.filter((index) => index === 2)).toHaveLength(33)
  })
})

it('holds no more bytes of later heights for an author than its allowance', () => {
  const future = new FutureMessages()
  const packet = { payload: { length: 10_000_000 } }
  for (const message of [prepare(1, 0, 2), prepare(1, 0, 3), prepare(2, 0, 3)]) future.add({ message, packet }, 1)
  expect(future.take(3).map(({ message }) => message.author)).toEqual([V[2].address])
  future.prune(3)
  expect(future.take(2)).toEqual([])
})
