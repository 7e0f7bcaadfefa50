import { spawn } from 'node:child_process'
import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { expect, it, onTestFinished } from 'vitest'
import { PACKAGE_ROOT } from '../../base/package.ts'
import { dockerRuntime } from '../../harness/runtimes/docker/runtime.ts'
import { describeWithDocker } from '../docker.ts'
import { scratch } from '../scratch.ts'
import { containerOf, docker, launch, NOTHING, neverPull, ownedBy, until } from './docker-lab.ts'

/** Runs the command line until its node has a running container, kills it, and gives its owner. */
async function killedHarness() {
  const path = scratch({ 'long.yaml': 'name: long\nnetwork: { validators: 1 }\nsteps:\n  - wait: 10m\n' })
  const args = [join(PACKAGE_ROOT, 'dist/harness/cli/main.js'), 'run', 'long.yaml', '--runtime', 'docker']
  const harness = spawn(process.execPath, args, { cwd: path(), stdio: 'ignore' })
  onTestFinished(() => void harness.kill('SIGKILL'))
  const owner = await until(async () => {
    const nodes = await docker.listContainers({ filters: { label: ['chainquake.node'] } })
    const found = nodes.map(({ Labels }) => Labels['chainquake.owner']).find((id) => id.includes(`.${harness.pid}.`))
    expect(found).toBeDefined()
    return found
  })
  harness.kill('SIGKILL')
  await once(harness, 'exit')
  return owner
}

/** A container, a network and a volume that are named like ours. */
async function bystanders(Image, Labels) {
  const name = `chainquake-${randomUUID()}`
  const things = [
    await docker.createContainer({ name, Image, Labels }),
    await docker.createNetwork({ Name: name, Labels }),
    await docker.createVolume({ Name: name, Labels }).then(() => docker.getVolume(name)),
  ]
  onTestFinished(() => Promise.all(things.map((thing) => thing.remove())))
  return things
}

function newStore() {
  const store = { id: randomUUID(), folder: scratch()() }
  onTestFinished(() => dockerRuntime.sweep({ discard: store }))
  return store
}

describeWithDocker('cleaning up after containers', () => {
  neverPull()

  it('removes running and paused nodes and gives the network back, however often it is asked', async () => {
    const { cluster, exits } = await launch({ validators: 2 })
    await Promise.all([cluster.start('v0'), cluster.start('v1')])
    await cluster.pause('v1')
    expect(Object.values(await ownedBy()).map(({ length }) => length)).toEqual([3, 1, 2])
    await Promise.all([cluster.close(), cluster.close()])
    expect(await ownedBy()).toEqual(NOTHING)
    expect(exits).toEqual([])
  })

  it.each(['network', 'container'])('leaves nothing of a launch that is aborted once it has a %s', async (type) => {
    const abort = new AbortController()
    const events = await docker.getEvents({ filters: { type: [type], event: ['create'] } })
    onTestFinished(() => void events.destroy())
    events.on('data', (event) => /chainquake-[0-9a-f]{12}/.test(event) && abort.abort(new Error('Ctrl-C')))
    await expect(launch({ signal: abort.signal })).rejects.toThrow('Ctrl-C')
    expect(await ownedBy()).toEqual(NOTHING)
  })

  it('leaves nothing when it is closed in the middle of a start', async () => {
    const { cluster } = await launch({ validators: 3 })
    const starts = Promise.allSettled(['v0', 'v1', 'v2'].map((node) => cluster.start(node)))
    await until(async () => expect((await ownedBy()).volumes).not.toEqual([]))
    await cluster.close()
    expect(await ownedBy()).toEqual(NOTHING)
    expect((await starts).map(({ reason }) => reason?.name)).toEqual(Array(3).fill('CannotJudgeError'))
  })

  it("says so when a node's port has been taken, and can start the node once it is free", async () => {
    const { cluster } = await launch()
    const { port } = new URL((await cluster.endpoints('v0')).rpcUrl)
    const squatter = createServer().listen(Number(port), '127.0.0.1')
    await once(squatter, 'listening')
    await expect(cluster.start('v0').finally(() => squatter.close())).rejects.toThrow(
      new RegExp(`Docker could not start the container of node-v0: .*${port}`),
    )
    await cluster.start('v0')
  })

  it('keeps the data of a store for the next launch, until it is discarded', async () => {
    const store = newStore()
    const first = await launch({ store })
    await first.cluster.start('v0')
    await until(() => expect(first.events).toContainEqual(expect.objectContaining({ type: 'head', number: 2 })))
    await first.cluster.close({ keepData: true })
    const volume = `chainquake-store-${store.id}-node-v0`
    expect(await ownedBy()).toEqual({ ...NOTHING, volumes: [volume] })

    const second = await launch({ store })
    await second.cluster.start('v0')
    await until(() => expect(second.events.find(({ type }) => type === 'recovered').number).toBeGreaterThanOrEqual(2))
    await second.cluster.close({ keepData: true })
    expect(await dockerRuntime.sweep({ discard: newStore() })).toEqual([])
    expect(await dockerRuntime.sweep({ discard: store })).toEqual([`volume ${volume}`])

    const third = await launch({ store })
    await third.cluster.start('v0')
    await third.cluster.close()
    expect(await ownedBy()).toEqual(NOTHING)
  })

  it("sweeps up after a harness that was killed, and leaves everybody else's things alone", async () => {
    const { cluster } = await launch()
    await cluster.start('v0')
    const living = await ownedBy()
    const { Image } = await (await containerOf('v0')).inspect()
    const owner = await killedHarness()
    const left = await ownedBy(owner)
    expect(Object.values(left).map(({ length }) => length)).toEqual([2, 1, 1])

    const ofAnotherMachine = { 'chainquake.run': 'x', 'chainquake.owner': owner.replace(/^\w+/, 'f'.repeat(12)) }
    const others = [...(await bystanders(Image, {})), ...(await bystanders(Image, ofAnotherMachine))]
    const store = newStore()
    const Labels = { 'chainquake.run': 'y', 'chainquake.owner': owner, 'chainquake.store': store.id }
    await docker.createVolume({ Name: store.id, Labels })

    const [removed, beside] = await Promise.all([dockerRuntime.sweep(), dockerRuntime.sweep()])
    const names = new Set([...removed, ...beside].map((line) => line.split(' ')[1]))
    expect(names).toEqual(new Set(Object.values(left).flat()))
    expect(await ownedBy(owner)).toEqual({ ...NOTHING, volumes: [store.id] })
    expect(await ownedBy()).toEqual(living)
    await expect(Promise.all(others.map((thing) => thing.inspect()))).resolves.toHaveLength(6)
    expect(await cluster.rpc('v0', 'eth_chainId', [])).toMatch(/^0x/)
  })

  it('sweeps at the next launch too', async () => {
    const owner = await killedHarness()
    expect(await ownedBy(owner)).not.toEqual(NOTHING)
    await launch()
    expect(await ownedBy(owner)).toEqual(NOTHING)
  })
})
