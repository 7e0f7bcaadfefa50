// Prints the table of docs/scaling.md. Usage: .ci/with-swarm npm run bench:nodes
import { execSync } from 'node:child_process'
import { join } from 'node:path'
import Docker from 'dockerode'
import { devnet } from '../../dist/harness/index.js'

const WINDOW_SECONDS = 30
const { WORKER_DOCKER_HOST } = process.env
const engines = [new Docker(), new Docker({ socketPath: WORKER_DOCKER_HOST.replace('unix://', '') })]
const cli = join(import.meta.dirname, '../../dist/harness/cli/main.js')
execSync(`docker save $(node "${cli}" image) | docker --host ${WORKER_DOCKER_HOST} load`)

/** CPU seconds so far and bytes now, added up by the kind of program. */
async function sample() {
  const { user, system } = process.cpuUsage()
  const sums = { harness: { count: 1, cpu: (user + system) / 1e6, bytes: process.memoryUsage.rss() } }
  for (const engine of engines)
    for (const { Id, Names } of await engine.listContainers()) {
      const { cpu_stats, memory_stats } = await engine.getContainer(Id).stats({ stream: false, 'one-shot': true })
      const kind = ['beacon', 'agent', 'proxy', 'node'].find((word) => Names[0].includes(word))
      sums[kind] ??= { count: 0, cpu: 0, bytes: 0 }
      sums[kind].count++
      sums[kind].cpu += cpu_stats.cpu_usage.total_usage / 1e9
      sums[kind].bytes += memory_stats.stats.total_rss ?? memory_stats.stats.anon
    }
  return sums
}

console.log('| network | client | beacon node | link proxy | agent | harness |\n| --- | --- | --- | --- | --- | --- |')
for (const [consensus, validators, tps] of [
  ['qbft', 4, 0],
  ['qbft', 4, 20],
  ['qbft', 16, 0],
  ['pos', 4, 20],
]) {
  const net = await devnet({ runtime: 'swarm', consensus, validators, blockTime: '1s', seed: 1 })
  if (tps > 0) await net.load({ tps })
  await net.wait('10s')
  const [before, beganMs] = [await sample(), performance.now()]
  await net.wait(`${WINDOW_SECONDS}s`)
  const [after, seconds] = [await sample(), (performance.now() - beganMs) / 1000]
  await net.close()
  const cells = ['node', 'beacon', 'proxy', 'agent', 'harness'].map((kind) => {
    const { count, cpu, bytes } = after[kind] ?? {}
    return count
      ? `${((100 * (cpu - before[kind].cpu)) / seconds / count).toFixed(1)}%, ${Math.round(bytes / count / 1e6)} MB`
      : ''
  })
  console.log(`| ${[`${consensus}, ${validators} validators, ${tps} tx/s`, ...cells].join(' | ')} |`)
}
