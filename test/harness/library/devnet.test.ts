import { parseEther } from 'viem'
import { expect, it } from 'vitest'
import artifact from '../../../examples/log-indexer/Token.json' with { type: 'json' }
import { devnet, VerdictError } from '../../../harness/index.ts'
import { scratch } from '../../scratch.ts'
import { rpc } from '../../workplace.ts'

const QBFT = { seed: 1, validators: 4, blockTime: '500ms' }
const ONE = { ...QBFT, validators: 1 }

async function payThroughAnOutage() {
  await using net = await devnet(QBFT)
  const [, bob] = net.accounts
  const before = await net.client().getBalance(bob)
  await net.crash('v3')
  const hash = await net.client('v0').sendTransaction({ to: bob.address, value: parseEther('1') })
  const { status } = await net.client('v1').waitForTransactionReceipt({ hash, confirmations: 2 })
  await expect(net.client('v3').getBlockNumber()).rejects.toThrow('v3')
  await net.join({ name: 'f0', role: 'follower' })
  const result = await net.check()
  return { status, nodes: net.nodes(), gain: (await net.client('v3').getBalance(bob)) - before, result }
}

it('gives viem clients and steps, heals for its check, and repeats exactly', async () => {
  const first = await payThroughAnOutage()
  expect(first).toMatchObject({
    status: 'success',
    nodes: ['v0', 'v1', 'v2', 'v3', 'f0'],
    gain: parseEther('1'),
    result: { verdict: 'pass', transactions: 1 },
  })
  expect((await payThroughAnOutage()).result.fingerprint).toEqual(first.result.fingerprint)
})

it('rejects a check that fails, with the violation and the seed', async () => {
  await using net = await devnet({ ...QBFT, validators: 2, mutant: 'quorum-too-small' })
  await net.wait({ blocks: 3 })
  const error = await net.check().catch((thrown) => thrown)
  expect(error).toBeInstanceOf(VerdictError)
  expect(error).toMatchObject({
    verdict: 'fail',
    message: expect.stringMatching(/^seals: [\s\S]*with seed 1/),
    result: { verdict: 'fail' },
  })
  await expect(net.heal()).rejects.toThrow('check() has ended the run')
})

it('rejects a step whose demand is not met, and goes on', async () => {
  await using net = await devnet(QBFT)
  await net.crash(['v2', 'v3'])
  await expect(net.expect({ progress: 2, within: '5s' })).rejects.toThrow(/needs a quorum of 3/)
  const hash = await net.client().sendTransaction({ to: net.accounts[1].address })
  await expect(net.client().waitForTransactionReceipt({ hash, timeout: 3000 })).rejects.toThrow(
    'had no receipt within 3s',
  )
  expect((await net.check()).verdict).toBe('pass')
})

it('refuses mistakes by name', async () => {
  await expect(devnet({ validatorz: 3 })).rejects.toThrow('validatorz')
  await expect(devnet({ runtime: 'cloud' })).rejects.toThrow('cloud')
  await expect(devnet({ mutant: 'none' })).rejects.toThrow('no mutant "none"')
  await expect(devnet({ consensus: 'pos', client: 'geth' })).rejects.toThrow(/geth/)
  await using net = await devnet(ONE)
  await expect(net.crash('v7')).rejects.toThrow('v7')
  await expect(net.reorg(2)).rejects.toThrow('pos')
  await expect(net.limit({ on: 'v0', cpus: 1 })).rejects.toThrow('sim')
  expect(() => net.client('v7')).toThrow('v7')
})

it('deploys the artifacts of Foundry and of Hardhat, and gives viem the reason of a revert', async () => {
  const at = scratch({
    'hardhat.json': JSON.stringify({
      _format: 'hh-sol-artifact-1',
      abi: artifact.abi,
      bytecode: artifact.bytecode.object,
    }),
  })
  await using net = await devnet(ONE)
  const [, bob] = net.accounts
  for (const source of [artifact, at('hardhat.json')]) {
    const token = { abi: artifact.abi, address: await net.deploy({ artifact: source, args: ['2 ether'] }) }
    await net.send({ to: token.address, call: 'transfer(address,uint256)', args: ['$account1', 7n] })
    expect(await net.client().readContract({ ...token, functionName: 'balanceOf', args: [bob.address] })).toBe(7n)
    const overdraft = { ...token, functionName: 'transfer', args: [bob.address, 8n] }
    await expect(net.client('v0', { account: bob }).simulateContract(overdraft)).rejects.toThrow(
      'underflow or overflow',
    )
  }
})

it.each([
  [{ artifact: { abi: [], bytecode: '0x' } }, 'no bytecode'],
  [{ artifact: { abi: [], bytecode: '0x60__$abc$__' } }, 'not linked'],
  [{ artifact: { name: 'x' } }, 'no artifact of Foundry or Hardhat'],
  [{ artifact: 'nowhere.json' }, 'nowhere.json'],
  [{ artifact }, 'args has 0 values, for (uint256)'],
  [{ artifact, args: ['many'] }, 'many is no whole number'],
])('refuses the deployment %#', async (args, words) => {
  await using net = await devnet(ONE)
  await expect(net.deploy(args)).rejects.toThrow(words)
})

it('serves a simulated node to other programs, until it is closed', async () => {
  const net = await devnet({ ...ONE, realTime: true })
  const url = await net.url('v0')
  await expect.poll(async () => Number(await rpc(url, 'eth_blockNumber')), { timeout: 240_000 }).toBeGreaterThan(0)
  await net.close()
  await expect(rpc(url, 'eth_blockNumber')).rejects.toThrow()
})
