import { PassThrough } from 'node:stream'
import { text } from 'node:stream/consumers'
import Docker from 'dockerode'
import { afterAll, beforeAll, onTestFinished, vi } from 'vitest'
import { stringify } from 'yaml'
import { planNetwork } from '../../harness/network/plan-network.ts'
import { dockerRuntime } from '../../harness/runtimes/docker/runtime.ts'
import { currentOwner } from '../../harness/runtimes/live/owner.ts'
import { parseScenario } from '../../harness/scenario/load.ts'

export const docker = new Docker()

export const NOTHING = { containers: [], networks: [], volumes: [] }

export function neverPull() {
  beforeAll(() => void vi.stubEnv('CHAINQUAKE_PULL', 'never'))
  afterAll(() => void vi.unstubAllEnvs())
}

export const until = (condition) => vi.waitFor(condition, { timeout: 120_000, interval: 50 })

export const scenarioOf = (network, steps = [{ wait: { blocks: 1 } }]) =>
  parseScenario(stringify({ name: 'test', network: { blockTime: '500ms', ...network }, steps }), {})

/** A cluster that knows its nodes, none of them started, with all that its listener has heard. */
export async function launch({ validators = 1, ...options } = {}) {
  const plan = planNetwork(scenarioOf({ validators }).network)
  const heard = { events: [], exits: [] }
  const cluster = await dockerRuntime.launch(plan, {
    seed: 1,
    listener: {
      event: (node, event) => heard.events.push({ node, ...event }),
      log() {},
      exit: (node, exit) => heard.exits.push({ node, ...exit }),
    },
    ...options,
  })
  onTestFinished(() => cluster.close())
  for (const node of plan.nodes) await cluster.add(node)
  return { cluster, ...heard }
}

/** The names of all that the engine holds for an owner. */
export async function ownedBy(owner = currentOwner()) {
  const filters = { label: [`chainquake.owner=${owner}`] }
  return {
    containers: (await docker.listContainers({ all: true, filters })).map(({ Names }) => Names[0].slice(1)).sort(),
    networks: (await docker.listNetworks({ filters })).map(({ Name }) => Name).sort(),
    volumes: ((await docker.listVolumes({ filters })).Volumes ?? []).map(({ Name }) => Name).sort(),
  }
}

/** This process's container whose name ends so. */
export async function containerOf(ending) {
  return docker.getContainer((await ownedBy()).containers.find((name) => name.endsWith(ending)))
}

/** The value of an expression, as a second Node in the container gets it. */
export async function evaluateIn(container, expression) {
  const program = `Promise.resolve(${expression}).then((value) => console.log(JSON.stringify(value))).then(process.exit)`
  const exec = await container.exec({ Cmd: ['node', '-e', program], AttachStdout: true, AttachStderr: true })
  const stream = await exec.start({})
  const output = new PassThrough()
  docker.modem.demuxStream(stream, output, output)
  stream.on('close', () => output.end())
  return JSON.parse(await text(output))
}
