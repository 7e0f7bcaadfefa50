import { spawnSync } from 'node:child_process'
import { onTestFinished, vi } from 'vitest'
import { createLiveCluster } from '../../../../harness/runtimes/live/cluster.ts'
import { createProcessBackend } from '../../../../harness/runtimes/process/backend.ts'
import { scratch } from '../../../scratch.ts'
import { fakeAdapter, fakeNode } from './fake-adapter.js'

export const eventually = (check) => vi.waitFor(check, { timeout: 120_000, interval: 10 })

/** As `ps` has it: `T` is stopped. One that has ended counts as gone, whether or not its parent has reaped it. */
export function stateOf(pid) {
  const [state] = spawnSync('ps', ['-o', 'state=', '-p', String(pid)], { encoding: 'utf8' }).stdout.trim()
  return state === undefined || state === 'Z' ? 'gone' : state
}

/** Gives the test a temporary folder that no other run sees or sweeps. */
export function ownTmpdir() {
  const folder = scratch()()
  vi.stubEnv('TMPDIR', folder)
  onTestFinished(() => vi.unstubAllEnvs())
  return folder
}

export function recordingListener() {
  const heard = { pids: [], logs: [], exits: [] }
  const listener = {
    event: (_node, { pid }) => heard.pids.push(pid),
    log: (node, level, message) => heard.logs.push(`${node} ${level} ${message}`),
    exit: (node, exit) => heard.exits.push({ node, ...exit }),
  }
  return { heard, listener }
}

/** A cluster of fake nodes, added but not started. `wrap` can change what the backend's places do. */
export async function fakeCluster({ nodes = 1, modes = [], patience = {}, settings = {}, ...options } = {}) {
  const adapter = fakeAdapter(modes)
  const real = await createProcessBackend(options.program ?? adapter.program(), settings)
  const backend = options.wrap ? { ...real, place: (names) => real.place(names).then(options.wrap) } : real
  const { heard, listener } = recordingListener()
  const cluster = createLiveCluster({ plan: {}, backend, adapter, listener, patience })
  onTestFinished(() => cluster.close())
  for (let index = 0; index < nodes; index++) await cluster.add(fakeNode(index))
  return { cluster, heard, state: (name = 'v0') => cluster.rpc(name, 'state', []) }
}
