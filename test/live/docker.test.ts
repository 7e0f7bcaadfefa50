import { expect, it } from 'vitest'
import { runScenario } from '../../harness/runner/run-scenario.ts'
import { dockerRuntime } from '../../harness/runtimes/docker/runtime.ts'
import { describeWithDocker } from '../docker.ts'
import { objections } from '../simulate.ts'
import { containerOf, evaluateIn, launch, NOTHING, neverPull, ownedBy, scenarioOf, until } from './docker-lab.ts'

const MIB = 2 ** 20

/** As the kernel has them, under either version of cgroups. */
async function limitsOf(node) {
  const [quota, memory] = await evaluateIn(
    await containerOf(node),
    `[['cpu.max', 'cpu/cpu.cfs_quota_us'], ['memory.max', 'memory/memory.limit_in_bytes']].map((names) =>
      parseInt(fs.readFileSync(names.map((name) => '/sys/fs/cgroup/' + name).find(fs.existsSync), 'utf8')))`,
  )
  return {
    cpus: quota > 0 ? quota / 100_000 : 'none',
    memoryMiB: memory && memory < 1024 * MIB ? memory / MIB : 'none',
  }
}

describeWithDocker('the docker runtime', () => {
  neverPull()

  it('passes a scenario with a partition, a crash, a pause, a wipe and a join, and leaves nothing', async () => {
    const scenario = scenarioOf({ validators: 4 }, [
      { load: { kind: 'mixed', tps: 2 } },
      { wait: { blocks: 2 } },
      {
        partition: [
          ['v0', 'v1'],
          ['v2', 'v3'],
        ],
      },
      { expect: { stalled: '2s' } },
      'heal',
      { crash: 'v1' },
      { wait: { blocks: 2 } },
      { restart: 'v1' },
      { pause: 'v2' },
      { wait: { blocks: 2, on: 'v0' } },
      { resume: 'v2' },
      { wipe: 'v3' },
      { restart: 'v3' },
      { join: { name: 'proxy', role: 'follower' } },
      { expect: { converged: true, within: '120s' } },
    ])
    const { result, history } = await runScenario(scenario, { runtime: dockerRuntime, seed: 1 })
    expect(objections(result)).toEqual([])
    expect(result.verdict).toBe('pass')
    const recovered = (name) =>
      history
        .all('event')
        .flatMap(({ node, event }) => (node === name && event.type === 'recovered' ? event.number : []))
    expect(recovered('v1')[1]).toBeGreaterThanOrEqual(2)
    expect(recovered('v3')).toEqual([0, 0])
    expect(await ownedBy()).toEqual(NOTHING)
  })

  it('publishes on loopback only, on ports that outlast a restart, and runs nothing as root', async () => {
    const { cluster, exits } = await launch()
    const published = async (name) => {
      const { NetworkSettings, Mounts } = await (await containerOf(name)).inspect()
      expect(Object.keys(NetworkSettings.Networks)).toEqual((await ownedBy()).networks)
      expect(Mounts.filter(({ Type }) => Type !== 'volume')).toEqual([])
      return Object.values(NetworkSettings.Ports).flat()
    }
    await cluster.start('v0')
    const ports = await published('v0')
    expect([...ports, ...(await published('proxy'))].map(({ HostIp }) => HostIp)).toEqual(Array(5).fill('127.0.0.1'))
    const facts = `[process.getuid(), fs.statSync('/config/node.key').mode & 0o777]`
    expect(await evaluateIn(await containerOf('v0'), facts)).toEqual([1000, 0o600])

    await cluster.stop('v0')
    await cluster.start('v0')
    expect(await published('v0')).toEqual(ports)
    expect(exits).toEqual([])
  })

  it("kills a paused node, and keeps the look-up of its alias inside the proxy's container", async () => {
    const { cluster, exits } = await launch()
    const lookUp = async () =>
      evaluateIn(
        await containerOf('proxy'),
        `new Promise((resolve) => dgram.createSocket('udp4')
          .on('message', () => resolve('passed on to its own loopback'))
          .bind(53, '127.0.0.1', () => dns.resolve4('node-v0', (error) => resolve(error?.code ?? 'found'))))`,
      )
    await cluster.start('v0')
    expect(await lookUp()).toBe('found')
    await cluster.pause('v0')
    expect((await (await containerOf('v0')).inspect()).State.Paused).toBe(true)
    await cluster.crash('v0')
    expect(await lookUp()).toBe('passed on to its own loopback')
    expect(exits).toEqual([])
  })

  it('sets limits on a running node, keeps them across lives, and lifts them', async () => {
    const { cluster } = await launch()
    await cluster.start('v0')
    expect(await limitsOf('v0')).toEqual({ cpus: 'none', memoryMiB: 'none' })
    await cluster.setLimits('v0', { cpus: 0.75, memoryBytes: 512 * MIB })
    expect(await limitsOf('v0')).toEqual({ cpus: 0.75, memoryMiB: 512 })
    await cluster.crash('v0')
    await cluster.start('v0')
    expect(await limitsOf('v0')).toEqual({ cpus: 0.75, memoryMiB: 512 })
    await cluster.pause('v0')
    await cluster.setLimits('v0', { cpus: 64, memoryBytes: 768 * MIB })
    await cluster.resume('v0')
    expect(await limitsOf('v0')).toEqual({ cpus: 64, memoryMiB: 768 })
    await cluster.setLimits('v0', {})
    expect(await limitsOf('v0')).toEqual({ cpus: 'none', memoryMiB: 'none' })
  })

  it('tells a node that ran out of memory from one that was killed', async () => {
    const { cluster, exits } = await launch()
    await cluster.start('v0')
    await cluster.setLimits('v0', { memoryBytes: 6 * MIB })
    await until(() => expect(exits).toHaveLength(1))
    await cluster.start('v0')
    await cluster.setLimits('v0', { memoryBytes: 24 * MIB })
    await cluster.start('v0')
    await cluster.setLimits('v0', {})
    await cluster.start('v0')
    await (await containerOf('v0')).kill()
    await until(() => expect(exits).toHaveLength(4))
    expect(exits.map(({ planned, reason }) => [planned, reason])).toEqual([
      [true, 'it ran out of memory'],
      [true, 'it ran out of memory before it was ready'],
      [true, 'it ran out of memory before it was ready'],
      [false, 'it was killed by SIGKILL'],
    ])
  })

  it('does not blame the client for the stall when the link proxy dies', async () => {
    const scenario = scenarioOf({ validators: 2 }, [{ expect: { progress: 99, within: '2m' } }])
    let killing
    const onProgress = ({ height }) => {
      if (height >= 3) killing ??= containerOf('proxy').then((container) => container.kill())
    }
    const { result } = await runScenario(scenario, { runtime: dockerRuntime, seed: 1, onProgress })
    await killing
    expect(objections(result)[0]).toBe("the link proxy's container ended: it was killed by SIGKILL")
    expect(result.verdict).toBe('inconclusive')
    expect(await ownedBy()).toEqual(NOTHING)
  })
})
