import { describe, expect, it } from 'vitest'
import { toQuantity, toWord } from '../../../base/hex.ts'
import { fundedAccounts, nodePlan } from '../../../harness/network/keys.ts'
import { libraryVm } from '../network/library-vm.ts'
import { refuse } from './fake-network.ts'
import { forkingNetwork, NODES } from './forking-network.ts'

const [account] = fundedAccounts()
const hashes = (entries) => entries.map(({ hash }) => hash).sort()
const send = (world, request) =>
  world.drive(world.traffic.send({ from: account, to: account.address, ...request })).then(() => world.tries().at(-1))

/** f0 takes a load, and v1 alone has it in a block. */
async function onLosingBranch(config) {
  const world = forkingNetwork(config)
  const sent = await world.sendLoad({ count: 6, via: ['f0'] })
  const loser = world.moveTo(world.block(world.genesis, sent), ['v1'])
  const winner = world.block(world.block(world.genesis))
  return { ...world, sent, loser, winner }
}

describe.each([true, false])('the transactions of an abandoned block, with events: %s', (hasEvents) => {
  it('are owed by a node that only had them in its chain, and are not offered again', async () => {
    const { change, moveTo, block, winner, sent, resend, verdict } = await onLosingBranch({ hasEvents })
    change('f0', 'crashed')
    moveTo(winner, ['v0'])
    expect(await resend()).toEqual([])
    moveTo(winner, ['v1'])
    expect(await resend()).toEqual([])
    expect(await verdict()).toMatch(/the abandoned block 1 had used, was not included afterwards, though v1 held it/)
    moveTo(block(winner, sent), ['v0', 'v1'])
    expect(await verdict()).toBe('pass')
  })

  it('are offered again, once, when all who held them have gone down', async () => {
    const { change, moveTo, winner, sent, resend } = await onLosingBranch({ hasEvents })
    moveTo(winner)
    for (const node of ['f0', 'v1']) change(node, 'crashed')
    expect(hashes(await resend())).toEqual(hashes(sent))
    expect(await resend()).toEqual([])
  })

  it('are not owed by a node that left the block before a restart, though that is seen after it', async () => {
    const { change, start, observe, moveTo, winner, verdict } = await onLosingBranch({ hasEvents })
    for (const node of ['f0', 'v1']) change(node, 'crashed')
    start('v1', winner)
    observe('v1', winner)
    moveTo(winner, ['v0'])
    expect(await verdict()).toBe('pass')
  })
})

describe('who holds what', () => {
  it('follows a node that restarts on the losing branch', async () => {
    const { change, start, moveTo, winner, resend, verdict } = await onLosingBranch()
    for (const node of ['f0', 'v1']) change(node, 'crashed')
    start('v1')
    moveTo(winner, ['v0', 'v1'])
    expect(await resend()).toEqual([])
    expect(await verdict()).toMatch('though v1 held it')
  })

  it('follows a head that is left before its block is recorded', async () => {
    const { sendLoad, announce, moveTo, block, genesis, change, resend } = forkingNetwork()
    const sent = await sendLoad({ count: 2, via: ['f0'] })
    announce('v1', 'head', { number: '0x1', hash: toWord(3) })
    moveTo(block(genesis))
    expect(await resend()).toEqual([])
    expect(block(genesis, sent).hash).toBe(toWord(3))
    change('f0', 'crashed')
    expect(await resend()).toEqual([])
  })

  it('leaves out a block that never was a head', async () => {
    const { sendLoad, block, genesis, change, resend, traffic, drive } = forkingNetwork()
    const sent = await sendLoad({ count: 2, via: ['f0'] })
    block(genesis, sent)
    expect(await drive(traffic.receipt(sent[0].hash, 1000))).toBeUndefined()
    change('f0', 'crashed')
    expect(hashes(await resend())).toEqual(hashes(sent))
  })

  it('excuses a pool from what only an abandoned transaction had funded', async () => {
    const world = forkingNetwork()
    const from = nodePlan('v0', 'validator').key
    const sent = [await send(world, { to: from.address, value: 10n ** 18n }), await send(world, { from })]
    world.moveTo(world.block(world.genesis, sent))
    world.moveTo(world.block(world.genesis))
    expect(hashes(await world.resend())).toEqual([sent[1].hash])
  })

  it.each([
    [false, 2047, 0],
    [false, 2048, 1],
    [true, 2048, 0],
  ])('in a flood, with events: %s, beside %i others, offers %i again', async (hasEvents, count, offered) => {
    const world = forkingNetwork({ hasEvents })
    const sent = world.asRpc(await send(world))
    const others = Array.from({ length: count }, (_, at) => ({ ...sent, hash: toWord(at), from: toQuantity(at) }))
    world.moveTo(world.block(world.genesis, [sent, ...others]))
    world.moveTo(world.block(world.genesis))
    expect(await world.resend()).toHaveLength(offered)
  })

  it('excuses a pool that says it had no room to take one back', async () => {
    const { net, moveTo, change, winner, sent, resend } = await onLosingBranch()
    moveTo(winner)
    change('f0', 'crashed')
    net.record({ type: 'event', node: 'v1', event: { type: 'pool-evicted', hash: sent[0].hash, size: 9, limit: 8 } })
    expect(hashes(await resend())).toEqual([sent[0].hash])
  })

  it('outlasts a trimming of the history', async () => {
    const { traffic, net, moveTo, change, winner, sent, resend } = await onLosingBranch()
    traffic.trimHistory(() => net.history.entries.splice(1))
    moveTo(winner)
    change('f0', 'crashed')
    expect(await resend()).toEqual([])
    change('v1', 'crashed')
    expect(hashes(await resend())).toEqual(hashes(sent))
  })
})

describe('a wallet', () => {
  it('uses no nonce again after a reorg, not even one that another program used', async () => {
    const world = forkingNetwork()
    const first = await send(world)
    const foreign = { ...world.asRpc(first), hash: toWord(7), nonce: '0x1' }
    world.moveTo(world.block(world.genesis, [first, foreign]))
    world.moveTo(world.block(world.genesis))
    expect((await send(world)).nonce).toBe(2)
  })

  it('counts what comes back in its backlog, and goes on when the new branch takes it', async () => {
    const { load, advance, tries, moveTo, block, genesis } = forkingNetwork({ gasLimit: 80_000n })
    load({ tps: 100, kind: 'reverts' })
    await advance(500)
    const first = tries()
    moveTo(block(genesis, first))
    const winner = moveTo(block(genesis))
    await advance(500)
    expect(tries()).toHaveLength(16)
    moveTo(block(winner, first))
    await advance(500)
    expect(tries().map(({ nonce }) => nonce)).toEqual([...Array(16).fill(0), ...Array(16).fill(1)])
  })

  it('forgets what is finalized', async () => {
    const { finalize, loser, moveTo, winner, change, resend } = await onLosingBranch()
    finalize(loser)
    moveTo(winner, ['v0'])
    for (const node of ['f0', 'v1']) change(node, 'crashed')
    expect(await resend()).toEqual([])
  })
})

describe('a single transaction', () => {
  it('has its receipt from any branch that a node is on, and never from one that was left', async () => {
    const { traffic, drive, sent, loser, winner, moveTo, block } = await onLosingBranch()
    const blockOfReceipt = async () => (await drive(traffic.receipt(sent[0].hash, 1000)))?.blockHash
    moveTo(winner, ['v0'])
    expect(await blockOfReceipt()).toBe(loser.hash)
    moveTo(winner)
    expect(await blockOfReceipt()).toBeUndefined()
    const again = moveTo(block(winner, sent))
    expect(await blockOfReceipt()).toBe(again.hash)
  })

  it("goes to the side that has its sender's previous one, and is priced where it goes", async () => {
    const world = forkingNetwork()
    const asked = []
    world.answers.eth_estimateGas = (node) => asked.push(node) && '0x5208'
    world.moveTo(world.block(world.block(world.genesis)), ['v0', 'f0'])
    world.moveTo(world.block(world.genesis, [await send(world, { via: 'v1' })]), ['v1'])
    expect((await send(world)).node).toBe('v1')
    expect(asked).toEqual(['v1', 'v1'])
  })

  it.each(['v0', 'v1'])('may lose its nonce to that of the other side, here of %s', async (side) => {
    const world = forkingNetwork()
    const heads = {}
    for (const [value, via] of ['v0', 'v1'].entries()) {
      const sent = await send(world, { via, nonce: 0, value: BigInt(value) })
      heads[via] = world.moveTo(world.block(world.genesis, [sent]), [via])
    }
    world.moveTo(heads[side])
    expect(await world.resend()).toEqual([])
    expect(await world.verdict()).toBe('pass')
  })
})

describe('a replacement', () => {
  it('has the sender and nonce, another hash each time, and settles the nonce', async () => {
    const { replace, sent, moveTo, block, genesis, change, start, resend, verdict } = await onLosingBranch()
    const rivals = await Promise.all(sent.map(replace))
    expect(rivals.map(({ from, nonce }) => [from, Number(nonce)])).toEqual(sent.map(({ from, nonce }) => [from, nonce]))
    expect(new Set(hashes([sent[0], rivals[0], await replace(rivals[0])])).size).toBe(3)
    moveTo(block(genesis, rivals))
    for (const node of NODES) change(node, 'crashed')
    start('v0')
    expect(await resend()).toEqual([])
    expect(await verdict()).toBe('pass')
  })

  it('is owed in turn when its block is abandoned, or else the original is offered again', async () => {
    const world = await onLosingBranch()
    const { replace, sent, moveTo, block, genesis, winner, change, resend, verdict } = world
    const rivals = await Promise.all(sent.map(replace))
    moveTo(block(genesis, rivals), ['v1', 'f0'])
    moveTo(winner)
    expect(await resend()).toEqual([])
    expect(await verdict()).toMatch('though v1, f0 held it')
    for (const node of ['f0', 'v1']) change(node, 'crashed')
    expect(hashes(await resend())).toEqual(hashes(sent))
  })

  it('may be in the way of the original, which is then no fault of the node', async () => {
    const { sendLoad, replace, change, answers, resend, errors } = forkingNetwork()
    await replace((await sendLoad({ count: 1, via: ['f0'] }))[0])
    change('f0', 'crashed')
    answers.eth_sendRawTransaction = () => refuse('replacement transaction underpriced')
    expect(await resend()).toHaveLength(2)
    expect(errors).toEqual([])
  })

  it('keeps the authorizations, and runs', async () => {
    const { sendLoad, replace, raws, decode, net } = forkingNetwork()
    const [original] = await sendLoad({ kind: 'delegations', count: 1 })
    const vm = await libraryVm(net.plan.genesis)
    await vm.run(raws.get((await replace(original)).hash))
    expect(await vm.code(decode(original.hash).to)).toMatch(/^0xef0100/)
  })

  it('needs a key, but not a transaction that the harness sent', () => {
    const { traffic } = forkingNetwork()
    const foreign = { nonce: '0x3', gasPrice: '0x9' }
    expect(traffic.replacementFor({ ...foreign, from: account.address })).toMatch(/^0x02/)
    expect(traffic.replacementFor({ ...foreign, from: `0x${'12'.repeat(20)}` })).toBeUndefined()
  })
})

it('the closing comparison of erc20 asks, by hash, about the block that all branches share', async () => {
  const { sendLoad, moveTo, block, genesis, answers, traffic, decode } = forkingNetwork()
  const [deposit, ...others] = await sendLoad({ kind: 'erc20', count: 3 })
  const shared = moveTo(block(genesis, [deposit]))
  moveTo(block(shared), ['v0', 'f0'])
  moveTo(block(shared, others), ['v1'])
  const answer = (_node, _target, { blockHash }) =>
    toQuantity(blockHash === shared.hash ? decode(deposit.hash).value : 0)
  Object.assign(answers, { eth_call: answer, eth_getBalance: answer })
  await traffic.verify()
  answers.eth_getBalance = () => '0x0'
  await expect(traffic.verify()).rejects.toThrow('at block 1 is not what')
})

describe('transactions for a side payload', () => {
  async function drafted(order, config) {
    const { traffic, answers, tries, net, genesis } = forkingNetwork(config)
    answers.eth_getTransactionCount = (_node, _address, { blockHash }) => (blockHash === genesis.hash ? '0x0' : '0x5')
    const parent = { ...genesis, gasLimit: toQuantity(net.plan.genesis.header.gasLimit), baseFeePerGas: '0x7' }
    const raws = await traffic.draftUnsent({ node: 'v0', count: 6, variant: 0, ...order, parent })
    expect(tries()).toEqual([])
    const vm = await libraryVm(net.plan.genesis)
    for (const raw of raws) expect((await vm.run(raw)).execResult.exceptionError).toBeUndefined()
    return raws
  }

  it.each(['prague', 'amsterdam'])('run on their parent under %s, and differ by variant', async (fork) => {
    const raws = [...(await drafted({}, { fork })), ...(await drafted({ variant: 1 }, { fork }))]
    expect(new Set(raws).size).toBe(12)
  })

  it('are no more than fit a block', async () => {
    expect(await drafted({}, { gasLimit: 300_000n })).toHaveLength(2)
  })
})
