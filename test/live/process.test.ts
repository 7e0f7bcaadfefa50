import { execFileSync } from 'node:child_process'
import { readdirSync } from 'node:fs'
import { expect, onTestFinished, test } from 'vitest'
import { runScenario } from '../../harness/runner/run-scenario.ts'
import { createProcessRuntime, processRuntime } from '../../harness/runtimes/process/runtime.ts'
import { parseScenario } from '../../harness/scenario/load.ts'
import { chainquakeAdapter } from '../../nodes/adapters/chainquake.ts'
import { eventually, ownTmpdir } from '../harness/runtimes/process/fake-cluster.ts'
import { objections } from '../simulate.ts'

/** The nodes and watchers that this process has started. */
function children() {
  return execFileSync('ps', ['-A', '-ww', '-o', 'pid=', '-o', 'ppid=', '-o', 'args='], { encoding: 'utf8' })
    .split('\n')
    .map((line) => /^\s*(\d+)\s+(\d+) (.*)/.exec(line) ?? [])
    .filter(([, , parent, args]) => Number(parent) === process.pid && /--datadir|read -r/.test(args))
    .map(([, pid, , args]) => ({ pid: Number(pid), args }))
}

/** Starts a run of one validator and one follower. Its result comes only if it has left nothing behind. */
function begin(steps, runtime = processRuntime) {
  const tmp = ownTmpdir()
  const interrupt = new AbortController()
  const text = `{ name: test, network: { validators: 1, followers: 1, blockTime: 500ms }, steps: [${steps}] }`
  const seen = { step: '' }
  const run = runScenario(parseScenario(text, {}), {
    runtime,
    seed: 1,
    signal: interrupt.signal,
    onProgress: (progress) => Object.assign(seen, progress),
  })
  onTestFinished(async () => {
    interrupt.abort()
    await run
  })
  return {
    interrupt,
    reach: (step) => eventually(() => expect(seen.step).toContain(step)),
    async result() {
      const { result } = await run
      expect([children(), readdirSync(tmp)]).toEqual([[], []])
      return result
    },
  }
}

/** The client, but with a flag that it refuses from this start of the node on. */
function refusingRuntime(node, fromStart) {
  let starts = 0
  return createProcessRuntime({
    ...chainquakeAdapter,
    command(setup) {
      const { args, files } = chainquakeAdapter.command(setup)
      const isRefused = setup.site.dataDir.endsWith(`/${node}/data`) && ++starts >= fromStart
      return { args: isRefused ? [...args, '--no-such-flag'] : args, files }
    },
  })
}

test('a run through every change of a node passes, and leaves nothing', async () => {
  const steps = `{ wait: { blocks: 2 } }, { crash: v0 }, { restart: v0 }, { pause: f0 }, { wait: { blocks: 1 } },
    { resume: f0 }, { stop: v0 }, { wipe: f0 }, { restart: [v0, f0] }, { expect: { converged: true, within: 2m } }`
  const result = await begin(steps).result()
  expect([result.verdict, ...objections(result)]).toEqual(['pass'])
})

test('a node that is killed from outside fails the run, with its last lines', async () => {
  const run = begin('{ wait: { blocks: 1 } }, { wait: 10m }')
  await run.reach('10m')
  process.kill(children().find(({ args }) => args.includes('/f0/data')).pid, 'SIGKILL')
  const { verdict, problems } = await run.result()
  expect(verdict).toBe('fail')
  expect(problems[0]).toMatchObject({ node: 'f0', message: 'f0 died unasked: it was killed by SIGKILL' })
  expect(problems[0].details).toContainEqual(expect.stringMatching(/^info /))
})

test('an interrupt leaves nothing, with a node paused', async () => {
  const run = begin('{ pause: f0 }, { wait: 10m }')
  await run.reach('10m')
  expect(children()).toHaveLength(4)
  run.interrupt.abort()
  expect((await run.result()).verdict).toBe('inconclusive')
})

test('an interrupt leaves nothing, while the nodes start', async () => {
  const run = begin('{ wait: 10m }')
  await eventually(() => expect(children()).not.toEqual([]))
  run.interrupt.abort()
  expect((await run.result()).verdict).toBe('inconclusive')
})

test.each([
  ['that never started leaves the run unjudged', 1, 'inconclusive', 'f0 never started'],
  ['that cannot come back fails the run', 2, 'fail', 'f0 died unasked'],
])('a node %s', async (_title, fromStart, expected, message) => {
  const { verdict, problems } = await begin('{ restart: f0 }', refusingRuntime('f0', fromStart)).result()
  expect(verdict).toBe(expected)
  expect(problems[0].message).toContain(message)
  expect(problems[0].details.join('\n')).toContain('--no-such-flag')
})
