import { spawnSync } from 'node:child_process'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'

export const ROOT = join(import.meta.dirname, '../../..')
export const CLI = join(ROOT, 'dist/harness/cli/main.js')

const scratch = mkdtempSync(join(tmpdir(), 'chainquake-bench-'))
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }))
export const newFolder = () => mkdtempSync(join(scratch, 'work-'))

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1]

export async function timed(work) {
  const beganMs = performance.now()
  await work()
  return performance.now() - beganMs
}

/** Each measurement gives a number, or named numbers. They take turns, so that a noisy spell hits them all. */
export async function medians(rounds, measurements) {
  const samples = Object.fromEntries(Object.keys(measurements).map((name) => [name, []]))
  for (let round = 0; round < rounds; round++)
    for (const [name, measure] of Object.entries(measurements)) samples[name].push(await measure())
  const middleOf = (list) =>
    typeof list[0] === 'number'
      ? median(list)
      : Object.fromEntries(Object.keys(list[0]).map((key) => [key, median(list.map((each) => each[key]))]))
  return Object.fromEntries(Object.entries(samples).map(([name, list]) => [name, middleOf(list)]))
}

/** What a new process prints. Work that fails has no speed. */
function run(program, args) {
  const { status, stdout, stderr } = spawnSync(program, args, { cwd: newFolder(), encoding: 'utf8' })
  if (status !== 0) throw new Error(`${program} ${args.join(' ')} ended with ${status}\n${stdout}${stderr}`)
  return stdout
}

export const runNode = (...args) => run(process.execPath, args)

/** V8's own threads too stay on these cores. */
export const runNodeOn = (cores, ...args) => run('taskset', ['--cpu-list', cores.join(), process.execPath, ...args])

/** None where there is no taskset. */
export function coresAllowed() {
  const mask = /: ([0-9a-f]+)$/m.exec(spawnSync('taskset', ['-p', `${process.pid}`], { encoding: 'utf8' }).stdout ?? '')
  return [...BigInt(`0x${mask?.[1] ?? 0}`).toString(2)].reverse().flatMap((bit, core) => (bit === '1' ? core : []))
}
