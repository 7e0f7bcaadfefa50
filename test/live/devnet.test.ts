import { execFile, execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { promisify } from 'node:util'
import Docker from 'dockerode'
import { expect, it, onTestFinished } from 'vitest'
import { PACKAGE_ROOT } from '../../base/package.ts'
import { OWNER_LABEL } from '../../harness/runtimes/docker/labels.ts'
import { createPortPool } from '../../harness/runtimes/live/ports.ts'
import { describeWithDocker } from '../docker.ts'
import { eventually, rpc, workplace } from '../workplace.ts'

const MAIN = join(PACKAGE_ROOT, 'dist/harness/cli/main.js')
const CAST_PACKAGE = `cast-${process.platform}-${process.arch === 'x64' ? 'amd64' : process.arch}`
const CAST = join(PACKAGE_ROOT, 'node_modules/@foundry-rs', CAST_PACKAGE, 'bin/cast')
const FAST = ['--block-time', '500ms']
/** A contract that, called with a word, stores and logs it, and called with nothing returns what it has stored. */
const NOTE = '0x602080600b6000396000f33660105760005460005260206000f3005b60003580600055600080a100000000'

const word = (number) => `0x${number.toString(16).padStart(64, '0')}`
const statesOf = ({ nodes }) => Object.fromEntries(nodes.map(({ name, state }) => [name, state]))

async function cast(url, command, ...args) {
  return (await promisify(execFile)(CAST, [command, '--rpc-url', url, ...args])).stdout.trim()
}

/** The command as a process of its own, in a group of its own as under a shell. */
function launch(...args) {
  const child = spawn(process.execPath, [MAIN, ...args], { detached: true })
  let output = ''
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (text) => {
      output += text
    })
  const end = once(child, 'close').then(([status]) => ({ status, output }))
  onTestFinished(() => child.kill('SIGKILL') && end)
  return { end, pressCtrlC: () => process.kill(-child.pid, 'SIGINT') }
}

/** The nodes whose data lies within this folder. */
function nodesIn(folder) {
  const lines = execFileSync('ps', ['-A', '-ww', '-o', 'pid=', '-o', 'args='], { encoding: 'utf8' }).split('\n')
  return lines.filter((line) => line.includes(folder)).map((line) => ({ pid: Number.parseInt(line, 10), line }))
}

it('serves cast and a follower, shows faults, and resumes its chain with the nodes that it had', async () => {
  const { at, chainquake, ok, json, devnets } = workplace()
  const info = await json('up', ...FAST, '--followers', '1')
  const { address, privateKey } = info.accounts[0]
  const url = info.nodes[1].rpcUrl
  const castSend = async (to, ...args) =>
    JSON.parse(await cast(to, 'send', '--json', '--private-key', privateKey, ...args))

  const { contractAddress } = await castSend(url, '--create', NOTE)
  const receipt = await castSend(url, contractAddress, word(7))
  expect(receipt.status).toBe('0x1')
  expect(await cast(url, 'call', contractAddress)).toBe(word(7))
  const logs = JSON.parse(await cast(url, 'logs', '--json', '--from-block', '0', '--address', contractAddress))
  expect(logs).toMatchObject([{ topics: [word(7)], transactionHash: receipt.transactionHash }])
  await ok('do', `[send: { to: ${contractAddress}, data: ${word(8)}, as: eight }, load: { count: 20 }, stopLoad]`)

  const pool = createPortPool({})
  onTestFinished(() => pool.release())
  const { http, p2p } = await pool.forNode()
  const follower = launch(
    'node',
    ...['--chain', info.genesis, '--datadir', at('follower'), '--port', `${p2p}`, '--http.port', `${http}`],
    ...['--trusted-peers', info.nodes.map(({ enode }) => enode).join()],
  )
  await eventually(async () => expect(await cast(`http://127.0.0.1:${http}`, 'call', contractAddress)).toBe(word(8)))
  follower.pressCtrlC()
  await follower.end

  await ok('do', 'partition: [[v0], [v1, v2, v3]]')
  await ok('do', 'wait: { blocks: 3, on: v1 }')
  const split = await json('status')
  expect(split.faults).toContain('v0 → v1, v2, v3, f0: cut')
  expect(split.nodes[0].height).toBeLessThan(split.nodes[1].height)

  await ok('do', '[heal, leave: f0, join: { name: v4, role: validator }, crash: v3]')
  const lastHash = await rpc(url, 'eth_getBlockByNumber', 'latest', false).then(({ hash }) => hash)
  await ok('down', '--keep-data')
  expect(nodesIn(at())).toEqual([])
  expect(await chainquake('status')).toMatchObject({ status: 3, stderr: expect.stringContaining('data kept') })
  expect(await chainquake('up', '--validators', '3')).toMatchObject({ status: 2 })

  const resumed = await json('up', ...FAST, '--followers', '1')
  const newUrl = resumed.nodes[1].rpcUrl
  expect(resumed.isResumed).toBe(true)
  expect(statesOf(resumed)).toEqual({ v0: 'up', v1: 'up', v2: 'up', v3: 'up', f0: 'left', v4: 'up' })
  expect(await rpc(newUrl, 'eth_getBlockByHash', lastHash, false)).not.toBeNull()
  await ok(
    'do',
    '[load: { count: 20 }, stopLoad, send: { to: $account1, data: $eight, via: v1 }, expect: { validators: 5 }]',
  )
  expect(await rpc(newUrl, 'eth_getTransactionCount', address, 'latest')).toBe('0x4')
  expect(await json('status')).toMatchObject({ faults: [], problems: [] })

  process.kill(nodesIn(at()).find(({ line }) => line.includes('/v4/')).pid, 'SIGKILL')
  await eventually(async () => expect(await ok('status')).toMatch(/v4 +validator +died.*v4 died unasked/s))

  await ok('down')
  expect([devnets(), nodesIn(at())]).toEqual([[], []])
})

it('resumes after its daemon was killed, and keeps its data on SIGTERM', async () => {
  const { at, ok, json, devnets, leaseOf, ended } = workplace()
  await ok('up', '--validators', '1', ...FAST)
  await ok('do', 'send: { to: $account1 }')
  for (const signal of ['SIGKILL', 'SIGTERM']) {
    const lease = leaseOf()
    process.kill(lease.pid, signal)
    await ended(lease)
    await eventually(() => expect(nodesIn(at())).toEqual([]))
    const { nodes, accounts } = await json('up')
    expect(await rpc(nodes[0].rpcUrl, 'eth_getTransactionCount', accounts[0].address, 'latest')).toBe('0x1')
  }
  await ok('down', '--keep-data')
  await ok('down')
  expect(devnets()).toEqual([])
})

it.each([
  ['run', ['run', 'long.yaml', '--runtime', 'process', '--out', 'out']],
  ['run --keep', ['run', 'long.yaml', '--runtime', 'process', '--out', 'out', '--keep']],
  ['up', ['up', 'long.yaml']],
])('leaves no process and no data after Ctrl-C of %s', async (name, args) => {
  const { at, devnets } = workplace({ 'long.yaml': 'network: { validators: 2 }\nsteps: [pause: v0, wait: 10h]' })
  const { end, pressCtrlC } = launch(...args)
  await eventually(() => expect(nodesIn(at())).toHaveLength(2))
  // A run is caught with a paused node, and `up` as its nodes start.
  if (name !== 'up') await eventually(() => expect(readFileSync(at('out/long/history.jsonl'), 'utf8')).toContain('10h'))
  pressCtrlC()
  expect(await end).toMatchObject({ status: 3, output: expect.stringContaining('interrupted') })
  expect([nodesIn(at()), devnets(), readdirSync(at('tmp'))]).toEqual([[], [], []])
})

it('leaves a failed run up with its faults', async () => {
  const { at, chainquake, ok, json } = workplace({
    'stall.yaml': 'network: { validators: 2 }\nsteps: [pause: v0, expect: { progress: 5, within: 1s }]',
  })
  expect(await chainquake('run', 'stall.yaml', '--runtime', 'process', '--keep')).toMatchObject({ status: 1 })
  expect(statesOf(await json('status'))).toEqual({ v0: 'paused', v1: 'up' })
  await ok('do', '[resume: v0, wait: { blocks: 1 }]')
  await ok('down')
  expect(nodesIn(at())).toEqual([])
})

describeWithDocker('on docker', () => {
  async function thingsOf({ owner }) {
    const docker = new Docker()
    const filters = { label: [`${OWNER_LABEL}=${owner}`] }
    return {
      containers: (await docker.listContainers({ all: true, filters })).length,
      networks: (await docker.listNetworks({ filters })).length,
      volumes: ((await docker.listVolumes({ filters })).Volumes ?? []).length,
    }
  }
  const NOTHING = { containers: 0, networks: 0, volumes: 0 }

  it('keeps its volumes to resume from, and down removes all, also after the daemon was killed', async () => {
    const { ok, json, devnets, leaseOf, ended } = workplace({}, { withDocker: true })
    await ok('up', '--runtime', 'docker', '--validators', '2', ...FAST)
    await ok('do', '[send: { to: $account1 }, expect: { converged: true }, limit: { on: v1, cpus: 0.5 }]')
    expect((await json('status')).faults).toEqual(['v1: limited to 0.5 CPUs'])
    const first = leaseOf()
    await ok('down', '--keep-data')
    expect(await thingsOf(first)).toEqual({ ...NOTHING, volumes: 2 })

    const { runtime, nodes, accounts } = await json('up')
    await ok('do', 'send: { to: $account1, via: v0 }')
    expect(runtime).toBe('docker')
    expect(await rpc(nodes[0].rpcUrl, 'eth_getTransactionCount', accounts[0].address, 'latest')).toBe('0x2')
    const second = leaseOf()
    await ok('down')
    expect([await thingsOf(first), await thingsOf(second), devnets()]).toEqual([NOTHING, NOTHING, []])

    await ok('up', '--runtime', 'docker', '--validators', '1')
    const third = leaseOf()
    process.kill(third.pid, 'SIGKILL')
    await ended(third)
    expect(await ok('down')).toContain('removed volume')
    expect([await thingsOf(third), devnets()]).toEqual([NOTHING, []])
  })
})
