import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { pathToFileURL } from 'node:url'
import { onTestFinished } from 'vitest'
import { genesisToJson } from '../../../../base/genesis-json.ts'
import { toHex } from '../../../../base/hex.ts'
import { PACKAGE_ROOT } from '../../../../base/package.ts'
import { planNetwork } from '../../../../harness/network/plan-network.ts'
import { parseScenario } from '../../../../harness/scenario/load.ts'
import { scratch } from '../../../scratch.ts'

export const MAIN = join(PACKAGE_ROOT, 'dist/nodes/client/host/main.js')

/** For an `import` in the script of a child process. */
export const built = (path) => JSON.stringify(pathToFileURL(join(PACKAGE_ROOT, 'dist/nodes/client', path)).href)

export const plan = planNetwork(
  parseScenario('name: solo\nnetwork: { validators: 1, blockTime: 100ms }\nsteps: [wait: 1s]', {}).network,
)

/** A scratch folder with the genesis.json of a chain with one validator, and that validator's v0.key. */
export function chainFolder(files = {}) {
  const genesis = JSON.stringify(genesisToJson(plan.genesis))
  return scratch({ 'genesis.json': genesis, 'v0.key': `${toHex(plan.nodes[0].key.privateKey)}\n`, ...files })
}

export function launch([program, ...args], cwd = undefined) {
  const child = spawn(program, args, { cwd })
  const lines = { stdout: [], stderr: [] }
  const watchers = new Set()
  for (const stream of ['stdout', 'stderr'])
    createInterface(child[stream]).on('line', (line) => {
      lines[stream].push(line)
      for (const watcher of watchers) watcher()
    })
  const ended = once(child, 'close').then(([status, signal]) => status ?? signal)
  onTestFinished(async () => {
    child.kill('SIGKILL')
    await ended
  })

  /** Resolves with the first thing that `find` finds in the output. */
  const until = (find) =>
    new Promise((resolve, reject) => {
      const look = () => {
        const found = find()
        if (!found) return
        watchers.delete(look)
        resolve(found)
      }
      watchers.add(look)
      look()
      ended.then((status) => reject(new Error(`it ended with ${status}:\n${lines.stderr.join('\n')}`)))
    })
  return { child, lines, ended, until }
}

/** A node on free ports, in a folder from `chainFolder`. Later flags override these. */
export function launchNode(at, flags = [], program = [MAIN]) {
  const standard = '--chain genesis.json --datadir data --port 0 --http.port 0 --log.format json --events'.split(' ')
  const node = launch([process.execPath, ...program, ...standard, ...flags], at())
  const objects = (lines) => lines.filter((line) => line.startsWith('{')).map((line) => JSON.parse(line))
  const logs = () => objects(node.lines.stderr)
  const events = (type) => objects(node.lines.stdout).filter((event) => event.type === type)
  const logged = (message) => node.until(() => logs().find((entry) => entry.message === message))
  return {
    ...node,
    logs,
    events,
    logged,
    started: async () => (await logged('started')).fields,
    reached: (number) => node.until(() => events('head').find((head) => head.number >= number)),
  }
}

export function post(url, method, params = [], headers = {}) {
  const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method, params })
  return fetch(url, { method: 'POST', body, headers: { 'content-type': 'application/json', ...headers } })
}

export async function call(url, method, params = [], headers = {}) {
  return (await post(url, method, params, headers)).json()
}
