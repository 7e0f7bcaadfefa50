import { execFileSync, execSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import Docker from 'dockerode'
import { afterEach, expect, it, onTestFinished } from 'vitest'
import { PACKAGE_ROOT } from '../../base/package.ts'
import { devnet } from '../../harness/index.ts'
import { runScenario } from '../../harness/runner/run-scenario.ts'
import { swarmRuntime } from '../../harness/runtimes/swarm/runtime.ts'
import { loadScenarioFile } from '../../harness/scenario/load.ts'
import { describeUnless } from '../needs.ts'
import { launch } from '../nodes/client/host/node-process.ts'
import { checkNamed, objections } from '../simulate.ts'
import { eventually, rpc, workplace } from '../workplace.ts'

const { WORKER_DOCKER_HOST } = process.env
const manager = new Docker()
const worker = new Docker({ socketPath: WORKER_DOCKER_HOST?.replace('unix://', '') })
const OURS = { filters: { label: ['chainquake.run'] } }
const place = (files) => workplace(files, { withDocker: true })

const copyToWorker = (image) => execSync(`docker save ${image.trim()} | docker --host ${WORKER_DOCKER_HOST} load`)
const nodesOn = async (engine) =>
  (await engine.listContainers(OURS)).flatMap(({ Labels }) => Labels['chainquake.node'] ?? []).sort()
const run = (scenario) => runScenario(scenario, { runtime: swarmRuntime, seed: 1 })

async function remains() {
  const things = [await manager.listServices(OURS), await manager.listNetworks(OURS)]
  for (const engine of [manager, worker])
    things.push(await engine.listContainers({ all: true, ...OURS }), (await engine.listVolumes(OURS)).Volumes ?? [])
  return things.flat().map(({ Spec, Name, Names }) => Spec?.Name ?? Name ?? Names[0])
}

describeUnless(
  !WORKER_DOCKER_HOST && 'there is no swarm to test on: run under .ci/with-swarm',
  'a swarm of two engines',
  () => {
    afterEach(async () => expect(await remains()).toEqual([]))

    it('names the host that lacks the image, before any node starts', async () => {
      const { chainquake, ok } = place({ 'a.yaml': 'steps: []' })
      const lacking = { status: 3, stderr: expect.stringMatching(/is missing on worker\n.*docker save/) }
      expect(await chainquake('run', 'a.yaml', '--runtime', 'swarm')).toMatchObject(lacking)
      expect(await chainquake('fuzz', '--runtime', 'swarm')).toMatchObject(lacking)
      copyToWorker(await ok('image'))
      copyToWorker(await ok('image', '--campaign'))
    })

    it('runs nodes on both, through a partition, a crash, a pause, a limit and a join', async () => {
      await using net = await devnet({ runtime: 'swarm', validators: 4, blockTime: '500ms', seed: 1 })
      expect([await nodesOn(manager), await nodesOn(worker)]).toEqual([
        ['v0', 'v2'],
        ['v1', 'v3'],
      ])
      await net.send({ to: '$account1', via: 'v1' })
      await net.partition([
        ['v0', 'v1'],
        ['v2', 'v3'],
      ])
      await net.wait('1s')
      await net.expect({ stalled: '3s' })
      await net.heal()
      await net.expect({ progress: 2 })

      // Cut off, it can have its blocks only from its own disk.
      await net.isolate('v1')
      const height = await net.client('v1').getBlockNumber()
      await net.crash('v1')
      await net.restart('v1')
      expect(Number(await rpc(await net.url('v1'), 'eth_blockNumber'))).toBeGreaterThanOrEqual(Number(height))
      await net.heal()

      await net.limit({ on: 'v3', cpus: 0.5 })
      await net.pause('v3')
      const [{ Id }] = await worker.listContainers({ filters: { label: ['chainquake.node=v3'] } })
      expect(await worker.getContainer(Id).inspect()).toMatchObject({
        State: { Paused: true },
        HostConfig: { CpuQuota: 50_000 },
      })
      await net.resume('v3')
      for (const name of ['f0', 'f1']) await net.join({ name, role: 'follower' })
      expect(await nodesOn(worker)).toEqual(['f1', 'v1', 'v3'])
      expect(checkNamed(await net.check(), 'durability').verdict).toBe('pass')
    })

    it('passes the shipped loss of a host, whose nodes end on the other', async () => {
      const { result, history } = await run(loadScenarioFile(join(PACKAGE_ROOT, 'scenarios/swarm/lose-a-host.yaml')))
      expect(objections(result)).toEqual([])
      const hostsOf = (name) => history.all('ready').flatMap(({ node, host }) => (node === name ? host : []))
      expect(['v0', 'v1', 'v3'].map(hostsOf)).toEqual([['manager'], ...Array(2).fill(['worker', 'worker', 'manager'])])
    })

    it('keeps a proof-of-stake devnet where its data is, and sweeps both hosts after its daemon is killed', async () => {
      const { ok, json, leaseOf, ended } = place()
      await ok('up', '--runtime', 'swarm', '--consensus', 'pos', '--validators', '2')
      await ok('do', 'send: { to: $account1 }')
      const lease = leaseOf()
      process.kill((await json('status')).pid, 'SIGKILL')
      await ended(lease)
      expect(await ok('down', '--keep-data')).toMatch(/removed container .*node-v1 on worker/)
      const { nodes, accounts } = await json('up')
      expect(await nodesOn(worker)).toEqual(['v1', 'v1.beacon'])
      expect(await rpc(nodes[1].rpcUrl, 'eth_getTransactionCount', accounts[0].address, 'latest')).toBe('0x1')
      await ok('down', '--keep-data')
      await ok('down')
    })

    it('fuzzes as a job on both, and collects the repros', async () => {
      const { at, chainquake, ok } = place()
      const fuzz = ['fuzz', '--runtime', 'swarm', '--seed', '1', '--jobs', '1']
      const campaignIn = (out) => JSON.parse(readFileSync(at(out, 'report.json'), 'utf8')).campaign
      const said = await ok(...fuzz, '--runs', '5', '--out', 'clean')
      for (const host of ['manager', 'worker']) expect(said).toContain(`on ${host} has reported`)
      await ok('fuzz', '--seed', '1', '--runs', '5', '--out', 'here')
      expect({ ...campaignIn('clean'), searchMs: 0 }).toEqual({ ...campaignIn('here'), searchMs: 0 })

      const mutant = ['--mutant', 'listener-unbounded']
      expect((await chainquake(...fuzz, ...mutant, '--shrink-time', '2s', '--out', 'found')).status).toBe(1)
      for (const repro of ['repro.yaml', 'repro-2.yaml'])
        expect((await chainquake('run', `found/${repro}`, ...mutant)).status).toBe(1)
    })

    it('is inconclusive when a shard dies', async () => {
      const { end } = place().start('fuzz', '--runtime', 'swarm', '--time', '10s', '--jobs', '1')
      const shard = await eventually(async () => {
        // A task of an earlier job may still be stopping.
        const { Spec } = (await manager.listServices(OURS)).find((service) => service.Spec.Name.endsWith('-job'))
        const [{ Id }] = await worker.listContainers({ filters: { name: [Spec.Name] } })
        return worker.getContainer(Id)
      })
      await shard.kill()
      expect(await end).toMatchObject({
        status: 3,
        stdout: expect.stringMatching(/on worker died: .*137.*on manager has reported/s),
      })
    })

    it('blames no node when a host really goes, and cleans it once it is back', async () => {
      const link = (state) => execFileSync('ip', ['link', 'set', 'swarm', state])
      onTestFinished(() => void link('up'))
      const { at, ok, chainquake } = place({
        'a.yaml': 'network: { validators: 2 }\nsteps: [wait: { blocks: 1 }, expect: { progress: 30, within: 15s }]',
      })
      const { ended } = launch([
        process.execPath,
        join(PACKAGE_ROOT, 'dist/harness/cli/main.js'),
        'run',
        'a.yaml',
        '--runtime=swarm',
        '--out=out',
      ])
      await eventually(() => expect(readFileSync(at('out/a/history.jsonl'), 'utf8')).toContain('progress: 30'))
      link('down')
      expect(await ended).toBe(3)
      const [result] = JSON.parse(readFileSync(at('out/report.json'), 'utf8')).scenarios
      expect(objections(result).join('\n')).toMatch(/the host worker was lost.*not every host could be cleaned up/s)
      await eventually(async () =>
        expect((await manager.listNodes()).map(({ Status }) => Status.State)).toContain('down'),
      )
      expect((await chainquake('down')).stdout).toMatch(/not swept: swarm: .*worker/)
      link('up')
      await eventually(async () =>
        expect((await manager.listNodes()).map(({ Status }) => Status.State)).toEqual(['ready', 'ready']),
      )
      expect(await ok('down')).toContain('on worker')
    })
  },
)
