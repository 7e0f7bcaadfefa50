import { describe, expect, it } from 'vitest'
import { CannotJudgeError } from '../../../base/errors.ts'
import { toQuantity } from '../../../base/hex.ts'
import { ExpectationError, NodeUnreachableError } from '../../../harness/runner/errors.ts'
import { libraryVm } from '../network/library-vm.ts'
import { fakeNetwork, refuse } from './fake-network.ts'

/** An erc20 load in block 1, which the nodes serve from the library's VM. */
async function afterLoad(blockOptions) {
  const world = fakeNetwork()
  const vm = await libraryVm(world.net.plan.genesis)
  world.load({ kind: 'erc20', count: 30 })
  await world.drive(world.traffic.stop())
  for (const { hash, from } of world.tries()) await vm.call({ ...world.decode(hash), from })
  world.mine(world.tries(), blockOptions)

  const asked = []
  let turn = Promise.resolve()
  world.answers.eth_call = (node, call, block) => {
    asked.push(`${node} ${block}`)
    turn = turn.then(() => vm.call(call))
    return turn
  }
  world.answers.eth_getBalance = async (_, address) => toQuantity((await vm.account(address)).balance)
  const verdict = () => world.traffic.verify().catch((error) => error)
  return { ...world, asked, verdict }
}

describe('the closing comparison of erc20', () => {
  it('passes on honest nodes, asking each running one at the block that all have', async () => {
    const { mine, tries, heights, change, asked, verdict } = await afterLoad()
    mine(tries().slice(0, 1))
    heights.set('v1', 1)
    change('f0', 'stopped')
    expect(await verdict()).toBeUndefined()
    expect(new Set(asked)).toEqual(new Set(['v0 0x1', 'v1 0x1']))
  })

  it('leaves out transactions that failed', async () => {
    const { mine, tries, verdict } = await afterLoad()
    mine(tries(), { status: '0x0' })
    expect(await verdict()).toBeUndefined()
  })

  it.each([
    ['eth_call', (call) => call.data.length > 10, () => '0x01', /^f0: balanceOf\(0x.*\) is 1, and should be \d+$/],
    ['eth_call', (call) => call.data.length === 10, () => '0x', /^f0: totalSupply\(\) is "0x", and should be/],
    ['eth_getBalance', () => true, () => '0x0', /^f0: the contract's ether is 0, and should be/],
    ['eth_getBalance', () => true, () => refuse('missing trie node'), /^f0: asking for .* failed: missing trie node/],
  ])('fails when one node is wrong in %s (%#)', async (method, applies, wrong, detail) => {
    const { answers, verdict } = await afterLoad()
    const honest = answers[method]
    answers[method] = (node, target, block) =>
      node === 'f0' && applies(target) ? wrong() : honest(node, target, block)
    const error = await verdict()
    expect(error).toBeInstanceOf(ExpectationError)
    expect(error.details[0]).toMatch(detail)
  })

  it('cannot judge without the receipts, the blocks, an answer or a node', async () => {
    expect(await (await afterLoad({ status: null })).verdict()).toBeInstanceOf(CannotJudgeError)
    const { answers, heights, change, net, verdict } = await afterLoad()
    answers.eth_getBalance = () => Promise.reject(new NodeUnreachableError('timed out'))
    expect(await verdict()).toMatchObject({ name: 'CannotJudgeError', message: expect.stringMatching('no answer') })
    for (const node of net.running()) heights.set(node, 2)
    expect((await verdict()).message).toMatch('lacks block 2')
    for (const node of net.running()) change(node, 'stopped')
    expect((await verdict()).message).toMatch('no node is running')
  })
})
