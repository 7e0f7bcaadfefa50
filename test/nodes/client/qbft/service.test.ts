import { describe, expect, it } from 'vitest'
import { ZERO_ADDRESS, ZERO_HASH } from '../../../../base/hex.ts'
import { decodeExtraData } from '../../../../nodes/client/qbft/extra-data.ts'
import { ACCOUNTS, signTransaction } from '../chain/test-chain.ts'
import { startNetwork } from './test-network.ts'

const HOUR_MS = 3_600_000
const allAt = (net, height, names = net.names) => names.every((name) => net.height(name) >= height)
const roundOf = (net, name) => net.events(name, 'round').at(-1).round
const transfer = () => signTransaction(ACCOUNTS[0], { to: ACCOUNTS[1].address, value: 1n })

describe('one validator', () => {
  it('makes sub-second blocks, never dated ahead of its clock, and reports each vote once', async () => {
    const net = await startNetwork(1, { qbft: { blockPeriodMs: 100 } })
    await net.until(() => allAt(net, 15), 5000)
    const { header } = net.nodes.v0.chain.head()
    expect(Number(header.timestamp) * 1000).toBeLessThanOrEqual(Date.UTC(2026, 0, 1) + net.world.nowMs())
    const vote = {
      type: 'vote',
      author: net.addressOf('v0'),
      height: 2,
      round: 0,
      digest: net.nodes.v0.chain.hashAt(2),
    }
    expect(net.events('v0', 'vote').filter(({ height }) => height === 2)).toEqual(
      [{ kind: 'proposal', hash: vote.digest }, { kind: 'prepare' }, { kind: 'commit' }].map((own) => ({
        ...vote,
        ...own,
      })),
    )
  })

  it('sends nothing while its disk fails, and goes on afterwards', async () => {
    const net = await startNetwork(1)
    await net.until(() => allAt(net, 1), 5000)
    net.world.failWrites('v0', true)
    await net.world.advance(20_000)
    expect(net.events('v0', 'vote').filter(({ height }) => height > net.height('v0'))).toEqual([])
    net.world.failWrites('v0', false)
    await net.until(() => allAt(net, 3), 3000)
  })

  it.each([
    ['a failing disk', (net, on) => net.world.failWrites('v0', on)],
    ['a clock set back', (net, on) => Object.assign(net.world.machine('v0'), { skewMs: on ? -HOUR_MS : 0 })],
  ])('imports a decided block once %s has passed', async (_, setFault) => {
    const net = await startNetwork(1)
    await net.until(() => allAt(net, 1), 5000)
    const { chain } = net.nodes.v0
    const importBlock = chain.import
    chain.import = (block) => {
      chain.import = importBlock
      setFault(net, true)
      return importBlock(block)
    }
    await net.until(() => chain.import === importBlock, 2000)
    const stuckAt = net.height('v0')
    await net.world.advance(10_000)
    expect(net.height('v0')).toBe(stuckAt)
    setFault(net, false)
    await net.until(() => allAt(net, stuckAt + 1), 500)
    expect(roundOf(net, 'v0')).toBe(0)
  })

  it('does not sleep out a clock that was an hour behind', async () => {
    const net = await startNetwork(1)
    await net.until(() => allAt(net, 1), 5000)
    net.world.machine('v0').skewMs = -HOUR_MS
    await net.world.advance(5000)
    const stuckAt = net.height('v0')
    net.world.machine('v0').skewMs = 0
    await net.until(() => allAt(net, stuckAt + 1), 1200)
  })

  it('signs nothing before it is ready to vote, or after it has stopped', async () => {
    let ready
    const net = await startNetwork(1, { parts: { readyToVote: () => new Promise((resolve) => (ready = resolve)) } })
    await net.world.advance(10_000)
    expect(net.events('v0', 'vote')).toEqual([])
    ready()
    await net.until(() => allAt(net, 1), 500)
    net.nodes.v0.service.stop()
    const votes = net.events('v0', 'vote')
    await net.world.advance(10_000)
    expect(net.events('v0', 'vote')).toEqual(votes)
  })

  it('stays up and names the cause when a request contract is missing', async () => {
    const net = await startNetwork(1, {
      depositContractAddress: ZERO_ADDRESS,
      withdrawalRequestContractAddress: ZERO_ADDRESS,
      consolidationRequestContractAddress: ZERO_ADDRESS,
    })
    await net.until(() => net.events('v0', 'round').length > 2, 10_000)
    expect(net.world.logs.find(({ level }) => level === 'error').message).toMatch(/request contract .* has no code/)
    expect(net.height('v0')).toBe(0)
  })

  it('stays up and names the cause when the validator contract is missing', async () => {
    const net = await startNetwork(1, { qbft: { validatorContractAddress: ZERO_ADDRESS } })
    await net.world.advance(10_000)
    expect(await net.nodes.v0.service.status()).toMatchObject({ height: 1, validators: [] })
    expect(net.world.logs.at(-1).message).toMatch(/getValidators\(\) .* returned no address/)
    expect(net.world.errors).toEqual([])
  })
})

describe('four validators', () => {
  it('take turns in round 0, while a follower signs nothing and still has a status', async () => {
    const net = await startNetwork(4)
    await net.until(() => allAt(net, 1), 5000)
    await net.start('f0', { follower: true })
    await net.until(() => allAt(net, 6, [...net.names, 'f0']), 8000)
    const { chain, service } = net.nodes.f0
    const first = net.names.map(net.addressOf).indexOf(chain.header(chain.hashAt(2)).coinbase)
    const coinbases = [3, 4, 5, 6].map((number) => chain.header(chain.hashAt(number)).coinbase)
    expect(coinbases).toEqual([1, 2, 3, 4].map((step) => net.addressOf(net.names[(first + step) % 4])))
    expect(net.events('f0', 'vote')).toEqual([])
    expect(await service.status()).toMatchObject({
      height: net.height('f0') + 1,
      validators: net.names.map(net.addressOf),
    })
  })

  it('sign the same again after a restart within a round, and commit the prepared block later', async () => {
    const net = await startNetwork(4, { qbft: { requestTimeoutSeconds: 10 } })
    net.setLinks({ drop: { commit: 1 } })
    const [proposer] = net.names
    await net.until(() => net.events(proposer, 'vote').length === 3, 5000)
    const signed = net.events(proposer, 'vote')
    await net.world.advance(1500)
    await net.start(proposer)
    await net.until(() => net.events(proposer, 'vote').length === 6, 5000)
    expect(net.events(proposer, 'vote').slice(3)).toEqual(signed)

    await net.until(() => roundOf(net, proposer) === 1, 15_000)
    net.setLinks({})
    await net.until(() => allAt(net, 1), 15_000)
    const { chain } = net.nodes[proposer]
    expect(chain.hashAt(1)).toBe(signed[0].digest)
    expect(decodeExtraData(chain.header(signed[0].digest).extraData).round).toBe(1)
  })

  it.each([
    ['does not execute', { stateRoot: ZERO_HASH }, /state ?root/i],
    ['has another parent', { parentHash: ZERO_HASH }, /parent is not our head/],
  ])('refuse a proposal that %s, and decide in the next round', async (_, fields, reason) => {
    const net = await startNetwork(4)
    const [proposer, other] = net.names
    const { chain } = net.nodes[proposer]
    const { build } = chain
    chain.build = async (...args) => {
      const block = await build(...args)
      return { ...block, header: { ...block.header, ...fields } }
    }
    await net.until(() => allAt(net, 1), 5000)
    expect(net.events(other, 'vote')[0]).toMatchObject({ kind: 'round-change', round: 1, digest: null })
    expect(net.world.logs.find(({ node, level }) => node === other && level === 'warn').message).toMatch(reason)
  })

  it('tell a peer that connects what it missed, without waiting for the next re-send', async () => {
    const net = await startNetwork(4, { qbft: { requestTimeoutSeconds: 600 } })
    const [proposer, , c, d] = net.names
    for (const name of [c, d]) net.world.crash(name)
    await net.until(() => net.events(proposer, 'vote').length === 2, 30_000)
    await net.start(c)
    await net.until(() => net.height(c) >= 1, 30_000)
  })

  it('climb no rounds without a quorum, and recover at once after any outage', async () => {
    const net = await startNetwork(4)
    const [a, , c, d] = net.names
    await net.until(() => allAt(net, 2), 5000)
    for (const name of [c, d]) net.world.crash(name)
    await net.world.advance(300_000)
    expect(roundOf(net, a)).toBe(1)
    const stuckAt = net.height(a)
    await net.start(c)
    await net.until(() => net.height(c) > stuckAt, 10_000)
  })

  it('meet again when only one of those that are up remembers the high round', async () => {
    const net = await startNetwork(4, { qbft: { maxRequestTimeoutSeconds: 2 } })
    const [a, b, c, d] = net.names
    net.world.crash(c)
    net.setLinks({ drop: { proposal: 1 } })
    await net.until(() => net.events(a, 'round').some(({ round }) => round >= 30), 90_000)
    net.world.crash(d)
    net.wipe(b)
    net.setLinks({})
    for (const name of [a, b, c]) await net.start(name)
    await net.until(() => allAt(net, 1, [a, b, c]), 15_000)
  })

  it('reach each other through a third one, also with what they re-send', async () => {
    const net = await startNetwork(4)
    const [a, hub, c, d] = net.names
    net.world.crash(d)
    net.setLinks({ cut: true }, [a, c], [a, c])
    net.setLinks({ drop: { 'round-change': 1, proposal: 1 } }, [hub])
    await net.world.advance(20_000)
    expect(net.height(hub)).toBe(0)
    net.setLinks({}, [hub])
    await net.until(() => allAt(net, 2, [a, hub, c]), 20_000)
  })

  it('go on beside a validator whose clock is an hour ahead, and take none of its blocks', async () => {
    const net = await startNetwork(4)
    net.world.machine(net.names[1]).skewMs = HOUR_MS
    await net.until(() => allAt(net, 6), 20_000)
    const { timestamp } = net.nodes.v0.chain.head().header
    expect(Number(timestamp) * 1000).toBeLessThanOrEqual(Date.UTC(2026, 0, 1) + net.world.nowMs())
  })
})

describe('an idle network', () => {
  async function startIdle() {
    const net = await startNetwork(4, { qbft: { emptyBlockPeriodSeconds: 600 } })
    await net.until(() => allAt(net, 1), 10_000)
    await net.world.advance(60_000)
    expect(net.names.map((name) => [net.height(name), roundOf(net, name)])).toEqual(Array(4).fill([1, 0]))
    const { proposer } = await net.nodes.v0.service.status()
    const turn = net.names.findIndex((name) => net.addressOf(name) === proposer)
    return { net, inTurn: [0, 1, 2, 3].map((step) => net.names[(turn + step) % 4]) }
  }

  it('makes an empty block when the period is over', async () => {
    const { net } = await startIdle()
    await net.world.advance(530_000)
    expect(net.height('v0')).toBe(1)
    await net.until(() => allAt(net, 2), 12_000)
  })

  it('includes a transaction after one round change when the proposer has died', async () => {
    const { net, inTurn } = await startIdle()
    net.world.crash(inTurn[0])
    const { chain, pool } = net.nodes[inTurn[3]]
    const { hash } = pool.add(await transfer()).transaction
    await net.until(() => chain.locate(hash), 2000)
    expect(decodeExtraData(chain.head().header.extraData).round).toBe(1)
  })

  it('moves on to the turn of the only validator that holds a transaction', async () => {
    const { net, inTurn } = await startIdle()
    net.setLinks({ drop: { transactions: 1 } })
    const { chain, pool } = net.nodes[inTurn[3]]
    const { hash } = pool.add(await transfer()).transaction
    await net.until(() => chain.locate(hash), 4000)
    expect(chain.head().header.number).toBe(3)
  })
})

describe('a changing set', () => {
  it('has a wiped validator of two vote again', async () => {
    const net = await startNetwork(2)
    await net.until(() => allAt(net, 3), 10_000)
    net.wipe('v1')
    await net.world.advance(20_000)
    const stuckAt = net.height('v0')
    await net.start('v1')
    await net.until(() => allAt(net, stuckAt + 2), 15_000)
  })

  it('starts a validator that is voted in, and stops one that is voted out', async () => {
    const net = await startNetwork(1, { qbft: { blockPeriodMs: 200 } })
    await net.start('v1')
    await net.nodes.v0.rpc('qbft_proposeValidatorVote', net.addressOf('v1'), true)
    await net.until(() => net.events('v1', 'vote').length > 0, 10_000)
    for (const name of ['v0', 'v1']) await net.nodes[name].rpc('qbft_proposeValidatorVote', net.addressOf('v0'), false)
    await net.world.advance(3000)
    expect((await net.nodes.v0.service.status()).validators).toEqual([net.addressOf('v1')])
    const [votes, height] = [net.events('v0', 'vote'), net.height('v0')]
    await net.until(() => net.height('v0') > height + 3, 2000)
    expect(net.events('v0', 'vote')).toEqual(votes)
  })
})
