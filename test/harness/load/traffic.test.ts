import { describe, expect, it } from 'vitest'
import { CannotJudgeError } from '../../../base/errors.ts'
import { parseGenesis } from '../../../base/genesis-json.ts'
import { ExpectationError, NodeUnreachableError } from '../../../harness/runner/errors.ts'
import { fakeNetwork, refuse } from './fake-network.ts'

const NODES = ['v0', 'v1', 'f0']
const hashes = (entries) => entries.map(({ hash }) => hash).sort()
const nodesOf = (entries) => [...new Set(entries.map(({ node }) => node))].sort()

function expectNoGaps(entries) {
  for (const sender of new Set(entries.map(({ from }) => from))) {
    const nonces = entries.filter(({ from }) => from === sender).map(({ nonce }) => nonce)
    expect(nonces).toEqual([...nonces.keys()])
  }
}

describe('a load', () => {
  it('sends at its rate to every node until it is stopped, and leaves no timer', async () => {
    const { load, advance, drive, traffic, tries, timers } = fakeNetwork()
    load({ tps: 20 })
    await advance(2990)
    await drive(traffic.stop())
    expect(tries().map(({ atMs }) => atMs)).toEqual(Array.from({ length: 60 }, (_, index) => 50 * index))
    expect(nodesOf(tries())).toEqual(['f0', 'v0', 'v1'])
    expectNoGaps(tries())
    expect(timers.size).toBe(0)
  })

  it('is the same for a seed, and another for another', async () => {
    const sent = async (seed) => {
      const { load, drive, traffic, tries } = fakeNetwork({ seed })
      load({ kind: 'mixed', count: 10 })
      await drive(traffic.stop())
      return tries()
    }
    expect(await sent(1)).toEqual(await sent(1))
    expect(await sent(2)).not.toEqual(await sent(1))
  })

  it('sends exactly its count although stopped at once, beside another load', async () => {
    const { load, drive, traffic, tries } = fakeNetwork()
    load({ count: 30, tps: 1, via: ['f0'] })
    load({ count: 12, tps: 3000, via: ['v1'] })
    await drive(traffic.stop())
    expect(tries().filter(({ node }) => node === 'f0')).toHaveLength(30)
    expect(tries()).toHaveLength(42)
    expectNoGaps(tries())
  })

  it('says so if it cannot send its count', async () => {
    const { load, advance, drive, traffic, change } = fakeNetwork()
    load({ count: 50, via: ['f0'] })
    await advance(250)
    change('f0', 'paused')
    const error = await drive(traffic.stop()).catch((thrown) => thrown)
    expect(error).toBeInstanceOf(CannotJudgeError)
    expect(error.message).toMatch('only 3 of its 50')
    expect(error.details).toContain('none of f0 is running')
  })

  it('waits while no node runs, and does not flood afterwards', async () => {
    const { load, advance, change, tries } = fakeNetwork()
    for (const node of NODES) change(node, 'stopped')
    load()
    await advance(20_000)
    expect(tries()).toEqual([])
    change('v1', 'started')
    await advance(1000)
    expect(nodesOf(tries())).toEqual(['v1'])
    expect(tries().length).toBeLessThanOrEqual(14)
  })

  it('keeps its rate when one node does not answer', async () => {
    const { load, advance, answers, net, tries } = fakeNetwork()
    answers.eth_sendRawTransaction = (node) => node === 'v0' && net.sleep(60_000)
    load()
    await advance(9950)
    expect(nodesOf(tries())).toEqual(['f0', 'v1'])
    // v0 holds up its own share of the 16 senders, one transaction each.
    expect(tries().length).toBeGreaterThanOrEqual(100 - 6)
  })

  it('stops at a backlog that fits a pool, and goes on when blocks take it', async () => {
    const { load, advance, mine, tries } = fakeNetwork()
    load({ tps: 5000, kind: 'reverts' })
    await advance(2000)
    expect(tries()).toHaveLength(4096)
    mine(tries().filter(({ nonce }) => nonce === 0))
    await advance(500)
    expect(tries()).toHaveLength(4096 + 16)
  })

  it('keeps a backlog of about one block for each sender', async () => {
    const { load, advance, tries } = fakeNetwork({ gasLimit: 240_000n })
    load({ tps: 100, kind: 'reverts' })
    await advance(2000)
    expect(tries()).toHaveLength(16 * 3)
  })

  it('sends one at a time while the base fee is too high', async () => {
    const { load, advance, mine, tries } = fakeNetwork()
    mine([], { baseFee: 10n ** 13n })
    load()
    await advance(1000)
    mine(tries(), { baseFee: 10n ** 13n })
    await advance(1000)
    expect(tries()).toHaveLength(2)
    mine([], { baseFee: 10n ** 12n })
    await advance(1000)
    expect(tries().length).toBeGreaterThan(10)
  })

  it('offers fees far above the newest base fee, up to a ceiling', async () => {
    const { load, advance, mine, tries } = fakeNetwork()
    load()
    const offerAt = async (baseFee) => {
      mine(tries(), { baseFee })
      await advance(200)
      return BigInt(tries().at(-1).maxFeePerGas)
    }
    expect(await offerAt(7n)).toBe(10n ** 11n)
    expect(await offerAt(10n ** 12n)).toBe(64n * 10n ** 12n)
    expect(await offerAt(10n ** 15n)).toBe(10n ** 15n)
  })

  it('sends only legacy transactions before Berlin, and records what each can cost', async () => {
    const genesis = parseGenesis({ config: { chainId: 3, istanbulBlock: 0, qbft: {} }, gasLimit: 9_000_000 })
    const { load, drive, traffic, tries, decode } = fakeNetwork({ genesis })
    load({ kind: 'mixed', count: 30 })
    await drive(traffic.stop())
    for (const { hash, cost } of tries()) {
      const { type, chainId, gas, gasPrice, value = 0n } = decode(hash)
      expect([type, chainId, BigInt(cost)]).toEqual(['legacy', 3, gas * gasPrice + value])
    }
  })
})

describe('a refusal', () => {
  const silence = () => {
    throw new NodeUnreachableError('timed out')
  }

  it.each([
    ['a full pool', () => refuse('txpool is full'), 'rejected'],
    ['a limit per sender', () => refuse('account limit exceeded: 64 transactions pooled'), 'rejected'],
    ['no answer', silence, 'unknown'],
  ])('for %s is tried again, and leaves no gap', async (_, answer, outcome) => {
    const { load, drive, traffic, answers, net, tries, errors } = fakeNetwork()
    answers.eth_sendRawTransaction = () => net.nowMs() < 3000 && answer()
    load({ count: 40 })
    await drive(traffic.stop())
    expect(tries(outcome).length).toBeGreaterThan(16)
    expect(tries('accepted')).toHaveLength(40)
    expect(new Set(hashes(tries())).size).toBe(40)
    expectNoGaps(tries('accepted'))
    expect(errors).toEqual([])
  })

  it.each(['insufficient funds for gas * price + value', 'nonce too low', 'internal error'])(
    'for "%s" fails the run, once',
    async (reason) => {
      const { load, advance, drive, traffic, answers, errors, tries } = fakeNetwork()
      answers.eth_sendRawTransaction = () => refuse(reason)
      load({ count: 40 })
      await advance(3000)
      await drive(traffic.stop().then(() => traffic.resend()))
      expect(errors).toEqual([expect.any(ExpectationError)])
      expect(errors[0].message).toMatch(`refused a valid transaction of a load: ${reason}`)
      expect(tries()).toMatchObject([{ outcome: 'rejected', reason }])
    },
  )

  it('does not silence a load that is started later', async () => {
    const { load, advance, drive, traffic, answers, net, tries } = fakeNetwork()
    answers.eth_sendRawTransaction = () => net.nowMs() < 1000 && refuse('internal error')
    load({ count: 5 })
    await advance(2000)
    await drive(traffic.stop())
    load({ count: 3 })
    await drive(traffic.stop())
    expect(tries('accepted')).toHaveLength(3)
  })
})

describe('resending', () => {
  async function sentToF0() {
    const world = fakeNetwork()
    world.load({ count: 20, via: ['f0'] })
    await world.drive(world.traffic.stop())
    const first = [...world.tries()]
    const resend = async () => {
      const before = world.tries().length
      await world.drive(world.traffic.resend())
      return world.tries().slice(before)
    }
    return { ...world, first, resend }
  }

  it('leaves alone what a node still holds, even a paused one', async () => {
    const { change, resend } = await sentToF0()
    change('v0', 'crashed')
    change('f0', 'paused')
    expect(await resend()).toEqual([])
  })

  it.each(['stopped', 'crashed', 'died', 'wiped'])('offers once what a %s node held and no block has', async (how) => {
    const { change, mine, first, resend } = await sentToF0()
    mine(first.slice(0, 5))
    change('f0', how)
    change('f0', 'started')
    const again = await resend()
    expect(hashes(again)).toEqual(hashes(first.slice(5)))
    expect(nodesOf(again)).toEqual(['f0'])
    expect(await resend()).toEqual([])
  })

  it.each(['already known', 'nonce too low'])('takes "%s" for an answer', async (reason) => {
    const { change, answers, resend, errors } = await sentToF0()
    change('f0', 'crashed')
    answers.eth_sendRawTransaction = () => refuse(reason)
    expect(await resend()).toHaveLength(20)
    expect(await resend()).toEqual([])
    expect(errors).toEqual([])
  })

  it('fails the run at a wrong refusal', async () => {
    const { change, answers, resend, errors } = await sentToF0()
    change('f0', 'crashed')
    answers.eth_sendRawTransaction = () => refuse('replacement transaction underpriced')
    await resend()
    expect(errors).toEqual([expect.any(ExpectationError)])
  })

  it('counts as lost what a node took just before it crashed', async () => {
    const { load, advance, answers, change, tries } = fakeNetwork()
    answers.eth_sendRawTransaction = (node) => node === 'f0' && change('f0', 'crashed')
    load({ count: 1, via: ['f0'] })
    await advance(2000)
    expect(tries('accepted').map(({ node }) => node)).toEqual(['f0', expect.stringMatching(/^v/)])
  })

  it('goes on in the background only while a load runs', async () => {
    const { change, advance, load, tries } = await sentToF0()
    change('f0', 'crashed')
    await advance(2000)
    expect(tries()).toHaveLength(20)
    load({ count: 1 })
    await advance(2000)
    expect(tries()).toHaveLength(41)
  })
})
