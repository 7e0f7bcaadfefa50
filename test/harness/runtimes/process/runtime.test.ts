import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { fileURLToPath } from 'node:url'
import { Worker } from 'node:worker_threads'
import { expect, onTestFinished, test } from 'vitest'
import { $ } from 'zx'
import { createProcessRuntime } from '../../../../harness/runtimes/process/runtime.ts'
import { scratch } from '../../../scratch.ts'
import { fakeAdapter, fakeNode } from './fake-adapter.js'
import { eventually, fakeCluster, ownTmpdir, recordingListener, stateOf } from './fake-cluster.ts'

const HARNESS = fileURLToPath(new URL('fake-harness.js', import.meta.url))
const runtime = createProcessRuntime(fakeAdapter())
const pidsFrom = async (stdout) => JSON.parse((await once(createInterface(stdout), 'line'))[0])
const allGone = (pids) => eventually(() => expect(pids.map(stateOf)).toEqual(pids.map(() => 'gone')))

async function launch(options = {}) {
  const cluster = await runtime.launch({}, { seed: 1, listener: recordingListener().listener, ...options })
  onTestFinished(() => cluster.close())
  return cluster
}

async function startOne(options) {
  const cluster = await launch(options)
  await cluster.add(fakeNode(0))
  await cluster.start('v0')
  return { cluster, ...(await cluster.rpc('v0', 'state', [])) }
}

function spawnHarness(...args) {
  const harness = spawn(process.execPath, [HARNESS, ...args], { stdio: ['ignore', 'pipe', 'inherit'] })
  onTestFinished(() => harness.kill('SIGKILL'))
  return harness
}

test('after a SIGKILL of the harness its nodes end, even a paused one, and only then is its data swept', async () => {
  const tmp = ownTmpdir()
  const harness = spawnHarness()
  const pids = await pidsFrom(harness.stdout)
  await eventually(() => expect(pids.slice(2).map(stateOf)).toEqual(['T', 'T']))
  const [folder] = readdirSync(tmp)
  const strangers = ['chainquake-nodes-someone-abc123', `${folder}.copy`]
  for (const name of strangers) mkdirSync(join(tmp, name))
  expect(await runtime.sweep()).toEqual([])

  harness.kill('SIGKILL')
  await once(harness, 'exit')
  await allGone(pids)
  expect(await runtime.sweep()).toEqual([`folder ${join(tmp, folder)}`])
  expect(readdirSync(tmp).sort()).toEqual(strangers.sort())
})

test('a launch sweeps by itself', async () => {
  const tmp = ownTmpdir()
  const harness = spawnHarness()
  await pidsFrom(harness.stdout)
  harness.kill('SIGKILL')
  await once(harness, 'exit')
  expect(readdirSync(tmp)).toHaveLength(1)
  await (await launch()).close()
  expect(readdirSync(tmp)).toEqual([])
})

test('it runs in a worker thread, whose end is the end of its nodes', async () => {
  ownTmpdir()
  const worker = new Worker(HARNESS, { stdout: true, execArgv: [] })
  const pids = await pidsFrom(worker.stdout)
  await worker.terminate()
  await allGone(pids)
})

test('nothing keeps a process alive once it has closed its cluster', async () => {
  const tmp = ownTmpdir()
  const harness = spawnHarness('close')
  const [pids, [status]] = await Promise.all([pidsFrom(harness.stdout), once(harness, 'exit')])
  expect(status).toBe(0)
  await allGone(pids)
  expect(readdirSync(tmp)).toEqual([])
})

test('a node leads its own process group, and what it started ends with it', async () => {
  const { cluster, pid } = await startOne()
  const child = await cluster.rpc('v0', 'fork', [])
  expect(Number(execFileSync('ps', ['-o', 'pgid=', '-p', String(child)]))).toBe(pid)
  await cluster.stop('v0')
  await allGone([pid, child])
})

test('only its user can read the data and the keys, and they go at close', async () => {
  const tmp = ownTmpdir()
  const { cluster, site } = await startOne()
  expect(statSync(join(tmp, readdirSync(tmp)[0])).mode & 0o777).toBe(0o700)
  expect(statSync(join(site.configDir, 'setup.json')).mode & 0o777).toBe(0o600)
  await cluster.close({ keepData: true })
  expect(readdirSync(tmp)).toEqual([])
})

test('a store keeps data for the next launch, whatever its path, until it is discarded', async () => {
  const folder = scratch()(`it's a "$(echo x)" \`folder\`; *\n\\`)
  const store = { id: 'test', folder }
  mkdirSync(folder)
  writeFileSync(join(folder, 'other'), '')
  await (await startOne({ store })).cluster.close({ keepData: true })
  await runtime.sweep()

  const resumed = await startOne({ store })
  expect(resumed.lives).toBe(2)
  await resumed.cluster.close({ keepData: true })
  expect(await runtime.sweep({ discard: store })).toContain(`folder ${join(folder, 'process-data')}`)

  const fresh = await startOne({ store })
  expect(fresh.lives).toBe(1)
  await fresh.cluster.close()
  expect(readdirSync(folder)).toEqual(['other'])
})

test("zx's defaults stay as they were", async () => {
  const defaults = () => [$.shell, $.prefix, $.quote, $.cwd, $.detached, $.nothrow, $.store]
  const before = defaults()
  await startOne()
  expect(defaults()).toEqual(before)
})

test('a program that does not exist is named', async () => {
  const { cluster } = await fakeCluster({ program: ['/no/such/client'] })
  await expect(cluster.start('v0')).rejects.toMatchObject({
    message: expect.stringMatching(/^v0 never started: it exited with status 12[67]/),
    details: [expect.stringContaining('/no/such/client')],
  })
})

test('a store that cannot be made is refused', async () => {
  const folder = scratch({ file: '' })('file')
  await expect(launch({ store: { id: 'test', folder } })).rejects.toThrow("cannot make a folder for the nodes' data")
})

test('limits are refused', async () => {
  const { cluster } = await startOne()
  await expect(cluster.setLimits('v0', { cpus: 1 })).rejects.toThrow('use --runtime docker')
})

test('a launch that is given up makes nothing', async () => {
  const folder = scratch()('store')
  const signal = AbortSignal.abort(new Error('interrupted'))
  await expect(launch({ signal, store: { id: 'test', folder } })).rejects.toThrow('interrupted')
  expect(existsSync(folder)).toBe(false)
})

test('Windows is refused', async () => {
  await expect(createProcessRuntime(fakeAdapter(), 'win32').launch({}, {})).rejects.toMatchObject({
    name: 'CannotJudgeError',
    message: expect.stringContaining('does not support Windows'),
  })
})
