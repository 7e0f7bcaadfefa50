import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { CLI, newFolder, timed } from './measure.js'

const IDLE_BLOCKS = 10

/** From the command to block 1 of 4 validators, and the most that one of its processes holds some blocks later. */
export async function startOf(runtime) {
  const cwd = newFolder()
  writeFileSync(join(cwd, 'idle.yaml'), 'steps: [wait: 1h]')
  const history = join(cwd, 'out/idle/history.jsonl')
  const child = spawn(process.execPath, [CLI, 'run', 'idle.yaml', '--runtime', runtime, '--out', 'out'], {
    cwd,
    stdio: 'ignore',
  })
  const ended = once(child, 'exit')
  async function reach(number) {
    const commit = new RegExp(`"type":"commit".*"number":${number},`)
    while (!existsSync(history) || !commit.test(readFileSync(history, 'utf8'))) {
      if (child.exitCode !== null) throw new Error(`the ${runtime} run ended before block ${number}`)
      await setTimeout(25)
    }
  }
  try {
    const startMs = await timed(() => reach(1))
    if (runtime !== 'process') return { startMs }
    await reach(IDLE_BLOCKS)
    const kilobytes = execFileSync('ps', ['-o', 'rss=', '--ppid', `${child.pid}`], { encoding: 'utf8' })
      .trim()
      .split(/\s+/)
    return { startMs, megabytes: Math.max(...kilobytes) / 1024 }
  } finally {
    child.kill()
    await ended
  }
}

/** Until Node has run, and done nothing, in each of four containers of the client's image. */
export async function startOfEmptyContainers(docker) {
  const [image] = (await docker.listImages({ filters: { reference: ['chainquake'] } })).toSorted(
    (a, b) => b.Created - a.Created,
  )
  const containers = []
  async function runOne() {
    const container = await docker.createContainer({ Image: image.Id, Entrypoint: ['node', '-e', ''] })
    containers.push(container)
    await container.start()
    await container.wait()
  }
  return timed(() => Promise.all([1, 2, 3, 4].map(runOne))).finally(() =>
    Promise.all(containers.map((each) => each.remove({ force: true }))),
  )
}
