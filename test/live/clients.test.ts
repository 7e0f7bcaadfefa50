import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it, onTestFinished } from 'vitest'
import { devnet } from '../../harness/index.ts'
import { runScenario } from '../../harness/runner/run-scenario.ts'
import { tarOf } from '../../harness/runtimes/docker/tar.ts'
import { RUNTIMES } from '../../harness/runtimes/index.ts'
import { parseScenario } from '../../harness/scenario/load.ts'
import { findProgram, INSTALLABLE } from '../../nodes/adapters/find-program.ts'
import { describeWithClient } from '../clients.ts'
import { describeWithDocker } from '../docker.ts'
import { checkNamed, objections } from '../simulate.ts'
import { eventually, workplace } from '../workplace.ts'
import { docker } from './docker-lab.ts'

const read = (path) => readFileSync(join(import.meta.dirname, '../..', path), 'utf8')

async function passing(text, runtime = 'process') {
  const run = await runScenario(parseScenario(text, {}), { runtime: await RUNTIMES[runtime].load(), seed: 1 })
  expect(run.result.verdict, objections(run.result).join('\n')).toBe('pass')
  return run
}

const nodesOf = ({ clients }, name) => clients.find(({ version }) => version.includes(name))?.nodes

function expectMixed({ result, history }) {
  expect(nodesOf(result, `Geth/v${INSTALLABLE.geth.version}`)).toEqual(['f0', 'v1', 'v3'])
  for (const name of ['agreement', 'state-root', 'witness-completeness', 'transactions', 'finality'])
    expect(checkNamed(result, name).verdict, name).toBe('pass')
  expect(checkNamed(result, 'witness-completeness').figures).toContainEqual(
    expect.objectContaining({ name: 'from geth' }),
  )
  expect(checkNamed(result, 'durability')).toMatchObject({
    verdict: 'skipped',
    reason: expect.stringContaining('geth does not'),
  })
  expect(checkNamed(result, 'value-conservation').examined).toBeGreaterThanOrEqual(result.blocks - 1)
  expect(history.all('reorg').map(({ node }) => node)).toEqual(expect.arrayContaining(['v0', 'v1', 'v2', 'v3']))
}

describeWithClient('geth', 'geth', () => {
  it('shares a network with our client, as processes', async () =>
    expectMixed(await passing(read('scenarios/clients/geth.yaml'))))

  describeWithDocker('in containers', () => {
    it('shares a network with our client', async () => {
      const archive = tarOf([{ path: 'geth', content: readFileSync(findProgram('geth')), mode: 0o755 }])
      const stream = await docker.importImage(archive, {
        repo: 'chainquake-test-geth',
        changes: 'ENTRYPOINT ["/geth"]',
      })
      await new Promise((resolve) => docker.modem.followProgress(stream, resolve))
      onTestFinished(() => docker.getImage('chainquake-test-geth').remove())
      const text = read('scenarios/clients/geth.yaml').replaceAll(
        'client: geth',
        'client: { name: geth, image: chainquake-test-geth }',
      )
      expectMixed(await passing(text, 'docker'))
    })
  })

  it.each([
    ['geth', 'chainquake'],
    ['chainquake', 'geth'],
  ])(
    'a %s validator gets transactions from a %s follower over RLPx, and `check` passes both',
    async (builder, follower) => {
      const { ok } = workplace()
      const nodes = { v0: { client: builder }, f0: { client: follower } }
      await using net = await devnet({
        runtime: 'process',
        consensus: 'pos',
        validators: 1,
        followers: 1,
        blockTime: '1s',
        seed: 1,
        nodes,
      })
      await net.wait({ blocks: 2 })
      await eventually(async () => expect(await net.client('f0').request({ method: 'net_peerCount' })).toBe('0x1'))
      // Unlike the `send` step, a viem client offers a transaction to its own node alone.
      const hash = await net.client('f0').sendTransaction({ to: net.accounts[1].address, value: 1n })
      expect(await net.client('f0').waitForTransactionReceipt({ hash })).toMatchObject({ status: 'success' })
      expect(await ok('check', '--rpc', await net.url('v0'), await net.url('f0'))).toContain('✓ witness-completeness')
      await net.check()
    },
  )

  it('runs as the manual describes it in YAML alone', async () => {
    const [, text] = /```yaml\n(name: a described client[^`]*)```/.exec(read('docs/clients.md'))
    const { result } = await passing(text)
    expect(nodesOf(result, 'Geth/')).toEqual(['v1'])
  })

  it('says why it did not start, when a flag is wrong', async () => {
    const client = { name: 'geth', flags: ['--no-such-flag'] }
    const start = devnet({ runtime: 'process', consensus: 'pos', validators: 1, client })
    await expect(start).rejects.toMatchObject({
      message: expect.stringContaining('v0 never started'),
      details: expect.arrayContaining([expect.stringContaining('no-such-flag')]),
    })
  })
})

describeWithClient('lodestar', 'Lodestar', () => {
  it('drives our client to finality and through a reorg', async () => {
    const { result, history } = await passing(read('scenarios/clients/lodestar.yaml'))
    expect(nodesOf(result, `Lodestar/v${INSTALLABLE.lodestar.version}`)).toEqual(['v0', 'v1'])
    expect(history.all('reorg')).not.toEqual([])
    expect(checkNamed(result, 'finality').verdict).toBe('pass')
  })
})

describeWithClient('anvil', 'anvil', () => {
  it('is a network of one node, with the checks that it cannot serve skipped', async () => {
    const { result } = await passing(read('scenarios/clients/anvil.yaml'))
    expect(nodesOf(result, 'anvil/v1.7.1')).toEqual(['v0'])
    expect(checkNamed(result, 'transactions').verdict).toBe('pass')
    for (const name of ['state-root', 'witness-completeness', 'cache-guard'])
      expect(checkNamed(result, name)).toMatchObject({ verdict: 'skipped', reason: expect.any(String) })
  })
})

describeWithDocker('the library', () => {
  it('runs a network in containers', async () => {
    await using net = await devnet({ runtime: 'docker', validators: 1, followers: 1, blockTime: '500ms' })
    await net.crash('f0')
    const hash = await net.send({ to: '$account1', value: 1n })
    await net.check()
    expect(await net.client('f0').getTransactionReceipt({ hash })).toMatchObject({ status: 'success' })
  })
})
