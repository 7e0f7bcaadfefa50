import { describe, expect, it } from 'vitest'
import { z } from 'zod'
import { parseGenesis } from '../../../base/genesis-json.ts'
import { deployedAddress } from '../../../harness/load/sign.ts'
import { NodeUnreachableError } from '../../../harness/runner/errors.ts'
import { parseScenario } from '../../../harness/scenario/load.ts'
import { sendStep } from '../../../harness/steps/send.ts'
import { initialVariables } from '../../../harness/steps/variables.ts'
import { BOUND_MS, fakeNetwork, refuse } from '../load/fake-network.ts'

function argsOf(text, network = '{ followers: 1 }') {
  const steps = `  - send: { to: $admin, as: hash }\n  - send: { ${text} }`
  return parseScenario(`name: test\nnetwork: ${network}\nsteps:\n${steps}`, {}).steps[1].args
}

/** With `block`, what the nodes have taken is mined a second after each step begins. */
function sender(block) {
  const world = fakeNetwork()
  const variables = initialVariables(world.net.plan)
  const start = (text) => sendStep.run(argsOf(text), { ...world, variables })
  const send = (text) => {
    if (block) world.net.sleep(1000).then(() => world.mine(world.tries('accepted').slice(-1), block))
    return world.drive(start(text))
  }
  return { ...world, variables, start, send, last: () => world.decode(world.tries().at(-1).hash) }
}

describe('what is sent', () => {
  it('follows the keys, with variables filled in', async () => {
    const { send, last, tries, variables } = sender({})
    const fees = 'maxFeePerGas: 9 gwei, maxPriorityFeePerGas: 2'
    await send(`to: $v1, value: 1 ether, data: 0x12, gas: 30000, from: $admin, via: f0, nonce: 4, ${fees}, as: paid`)
    expect(last()).toMatchObject({ to: variables.get('v1'), value: 10n ** 18n, data: '0x12', gas: 30_000n, nonce: 4 })
    expect(last()).toMatchObject({ maxFeePerGas: 9n * 10n ** 9n, maxPriorityFeePerGas: 2n })
    expect(tries()).toMatchObject([{ node: 'f0', from: variables.get('admin'), hash: variables.get('paid') }])
  })

  it('names a deployment by its address', async () => {
    const { send, last, variables } = sender()
    await send('to: $v0, wait: false')
    await send('data: 0x6000, as: made, wait: false')
    expect(last().to).toBeUndefined()
    expect(variables.get('made')).toBe(deployedAddress(variables.get('account0'), 1))
  })

  it.each([
    [() => '0x5208', 21_000n],
    [() => '0x186a0', 150_000n],
    [() => '0xf00000', 2n ** 24n],
    [() => refuse('execution reverted', 3), 1_000_000n],
    [() => Promise.reject(new NodeUnreachableError('timed out')), 1_000_000n],
  ])('has gas from the estimate (%#)', async (answer, gas) => {
    const { send, last, answers } = sender()
    answers.eth_estimateGas = answer
    await send('to: $v0, wait: false')
    expect(last().gas).toBe(gas)
  })

  it.each([() => refuse('internal error', -32603), () => null])('fails on a broken estimate (%#)', async (answer) => {
    const { send, answers } = sender()
    answers.eth_estimateGas = answer
    await expect(send('to: $v0')).rejects.toThrow('eth_estimateGas')
  })

  it('goes to a node that reaches the validators and has the newest state', async () => {
    const { send, net, heights, tries } = sender()
    net.record({ type: 'link', from: 'f0', to: 'v0', fault: { cut: true } })
    heights.set('f0', 9).set('v1', 8)
    for (let count = 0; count < 5; count++) await send('to: $v0, wait: false')
    expect(tries().map(({ node }) => node)).toEqual(Array(5).fill('v1'))
  })

  it('leaves no nonce out when one of two parallel sends is refused', async () => {
    const { start, drive, answers, tries } = sender()
    answers.eth_sendRawTransaction = () => tries().length === 0 && refuse('Intrinsic gas too low')
    await drive(Promise.all([start('to: $v0, gas: 1, error: intrinsic gas'), start('to: $v0, wait: false')]))
    expect(tries().map(({ nonce, outcome }) => `${nonce} ${outcome}`)).toEqual(['0 rejected', '0 accepted'])
  })

  it('is not resent once it is replaced', async () => {
    const { send, change, drive, traffic, tries } = sender()
    await send('to: $v0, via: f0, wait: false')
    await send('to: $v1, via: v0, nonce: 0, wait: false')
    change('f0', 'crashed')
    await drive(traffic.resend())
    expect(tries()).toHaveLength(2)
  })

  it('is resent during the wait if its node crashes', async () => {
    const { send, change, net, tries } = sender({})
    net.sleep(100).then(() => change('f0', 'crashed'))
    await send('to: $v0, via: f0')
    expect(tries('accepted').map(({ node }) => node)).toEqual(['f0', expect.stringMatching(/^v/)])
  })
})

describe('what is demanded', () => {
  it('is the status', async () => {
    await sender({ status: '0x0' }).send('to: $v0, status: reverted')
    await expect(sender({}).send('to: $v0, status: reverted')).rejects.toThrow(
      /expected status reverted .* found success/,
    )
    const { send, answers } = sender({ status: '0x0' })
    answers.eth_estimateGas = () => refuse('execution reverted: not the admin', 3)
    const error = await send('to: $v0').catch((thrown) => thrown)
    expect(error).toMatchObject({ name: 'ExpectationError', message: expect.stringMatching('found reverted') })
    expect(error.details.at(-1)).toMatch('not the admin')
  })

  it('is a node that shows the block, so that the next step finds its effects', async () => {
    const { send, net, heights } = sender({})
    for (const node of net.running()) heights.set(node, 0)
    net.sleep(1500).then(() => {
      heights.set('v1', 1)
      net.record({ type: 'commit', node: 'v1', number: 1 })
    })
    await send('to: $v0')
    expect(net.nowMs()).toBe(1500)
  })

  it('is a receipt, from a node if the history has none', async () => {
    const { send, answers, net } = sender({ status: null })
    answers.eth_getTransactionReceipt = (node) =>
      node === 'v1' && net.nowMs() > 2000 ? { status: '0x1' } : refuse('indexing')
    await send('to: $v0')
    expect(net.nowMs()).toBe(2250)
  })

  it.each([
    ['', 2 * BOUND_MS],
    [', within: 3s', 3000],
  ])('is a receipt in time%s, or the stall is explained', async (more, waitedMs) => {
    const { send, net, timers } = sender()
    const error = await send(`to: $v0${more}`).catch((thrown) => thrown)
    expect(error).toMatchObject({ name: 'ExpectationError', details: ['v0 is in round 3'] })
    expect([net.nowMs(), timers.size]).toEqual([waitedMs, 0])
  })

  it.each([
    ['to: $v0', () => refuse('insufficient funds'), 'refused the transaction: insufficient funds'],
    ['to: $v0, error: too low', () => {}, 'but it took it'],
    ['to: $v0, error: too low', () => refuse('txpool is full'), 'but it said: txpool is full'],
    ['to: $v0, error: timed', () => Promise.reject(new NodeUnreachableError('timed out')), 'it gave no answer'],
  ])('is the right answer to { %s } (%#)', async (text, answer, message) => {
    const { send, answers } = sender()
    answers.eth_sendRawTransaction = answer
    await expect(send(text)).rejects.toMatchObject({
      name: 'ExpectationError',
      message: expect.stringMatching(message),
    })
  })

  it('is a running node', async () => {
    const { send, change } = sender()
    change('f0', 'stopped')
    await expect(send('to: $v0, via: f0')).rejects.toThrow('f0 was not running for 5s')
  })
})

describe('bad input', () => {
  it.each([
    ['value: 1', 'needs "to", or else "data"'],
    ['to: $v0, wait: false, status: success', 'wait: false does not wait'],
    ['to: $v0, error: x, within: 1s', 'a refused transaction has none'],
    ['to: 0x12', 'an address has 40'],
  ])('{ %s } is refused before anything starts', (text, message) => {
    const error = Promise.resolve().then(() => argsOf(text))
    return expect(error.catch(({ message: first, details }) => [first, ...details].join('\n'))).resolves.toMatch(
      message,
    )
  })

  it('is a tip before London', () => {
    const genesis = parseGenesis({ config: { chainId: 3, berlinBlock: 0, qbft: {} }, gasLimit: 9_000_000 })
    const schema = sendStep.schema({ node: z.string(), network: { genesis } })
    expect(schema.safeParse({ to: '$v0', maxFeePerGas: 1 }).success).toBe(true)
    expect(schema.safeParse({ to: '$v0', maxPriorityFeePerGas: 1 }).error.message).toMatch('before London')
  })

  it('is refused when a variable turns out not to fit', async () => {
    const { send, variables } = sender()
    variables.set('hash', `0x${'11'.repeat(32)}`)
    await expect(send('to: $hash')).rejects.toThrow('$hash cannot stand for to')
    await expect(send(`to: $v0, from: 0x${'11'.repeat(20)}`)).rejects.toThrow('its key is unknown')
  })
})
