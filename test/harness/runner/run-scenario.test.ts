import { readFileSync } from 'node:fs'
import { expect, it } from 'vitest'
import { CannotJudgeError } from '../../../base/errors.ts'
import { NodeUnreachableError } from '../../../harness/runner/errors.ts'
import { runScenario } from '../../../harness/runner/run-scenario.ts'
import { createSimRuntime, simRuntime } from '../../../harness/runtimes/sim/runtime.ts'
import { parseScenario } from '../../../harness/scenario/load.ts'
import { renderScenario } from '../../../reports/terminal/scenario-result.ts'
import { screenOf } from '../../../reports/terminal/screen.ts'
import { scratch } from '../../scratch.ts'
import { eventually } from '../../workplace.ts'

const scenarioOf = (steps) => parseScenario(`network: { validators: 1 }\nsteps: ${steps}`)
const SHORT = scenarioOf('[wait: { blocks: 2 }]')
const unjudged = (message) => ({ verdict: 'inconclusive', checks: [], problems: [{ message }] })

/** The simulator under the name of a live runtime, with some of its cluster's methods replaced. */
function altered(changes = {}) {
  const seen = { closeCount: 0, options: undefined }
  async function launch(plan, options) {
    const cluster = await simRuntime.launch(plan, options)
    seen.options = options
    const close = () => cluster.close(seen.closeCount++)
    return { ...cluster, close, ...changes }
  }
  return { seen, runtime: { name: 'process', launch } }
}

it('passes the settings on, and shows the times of the phases for a live runtime only', async () => {
  const { runtime, seen } = altered()
  const { result } = await runScenario(SHORT, { runtime, seed: 1, settings: { image: 'mine' } })
  expect(seen).toMatchObject({ closeCount: 1, options: { image: 'mine' } })
  expect(result.verdict).toBe('pass')
  expect(renderScenario(result, screenOf({}, {}), '.')[2]).toMatch(
    /^ {2}launch \S+, start \S+, steps \S+, settle \S+, clean-up \S+, checks \S+$/,
  )
  const simulated = (await runScenario(SHORT, { runtime: simRuntime, seed: 1 })).result
  expect(renderScenario(simulated, screenOf({}, {}), '.').join()).not.toContain('launch')
})

it('can be read while it runs, and on an abort closes the cluster and judges nothing', async () => {
  const at = scratch()
  const interruption = new AbortController()
  // Its one step never ends, and too little is recorded to fill a buffer.
  const { runtime, seen } = altered({
    drive: (work) => work(),
    start: async () => {},
    rpc: () => Promise.reject(new NodeUnreachableError('silent')),
    pause: () => new Promise(() => {}),
  })
  const options = { runtime, seed: 1, folder: at(), signal: interruption.signal }
  const running = runScenario(scenarioOf('[pause: v0]'), options)
  await eventually(() => expect(readFileSync(at('history.jsonl'), 'utf8')).toContain('"paused"'))
  await eventually(() => expect(readFileSync(at('logs/v0.jsonl'), 'utf8')).toContain('"paused"'))
  interruption.abort()
  expect(seen.closeCount).toBe(1)
  expect((await running).result).toMatchObject(unjudged(expect.stringContaining('interrupted')))
  expect(seen.closeCount).toBe(1)
})

it('launches nothing once it is aborted', async () => {
  const { runtime, seen } = altered()
  const outcome = await runScenario(SHORT, { runtime, seed: 1, signal: AbortSignal.abort() })
  expect(outcome).toMatchObject({ isRuntimeUnusable: false, result: unjudged(expect.stringContaining('interrupted')) })
  expect(seen.options).toBeUndefined()
})

it('runs no check when the launch or the start fails', async () => {
  const fail = () => Promise.reject(new CannotJudgeError('no room'))
  expect(await runScenario(SHORT, { runtime: { name: 'docker', launch: fail }, seed: 1 })).toMatchObject({
    isRuntimeUnusable: true,
    result: unjudged('no room'),
  })
  const { runtime, seen } = altered({ start: fail })
  const { result, kept, isRuntimeUnusable } = await runScenario(SHORT, { runtime, seed: 1, keepsFailure: true })
  expect(result).toMatchObject(unjudged('no room'))
  expect([kept, isRuntimeUnusable, seen.closeCount]).toEqual([undefined, undefined, 1])
})

it('does not take a node that never came up for a violation', async () => {
  const runtime = createSimRuntime(() => Promise.reject(new Error('bad flag')))
  const { result } = await runScenario(SHORT, { runtime, seed: 1 })
  expect(result).toMatchObject(unjudged(expect.stringContaining('bad flag')))
})

it.each([false, true])('is no pass when the clean-up fails (keepsFailure: %s)', async (keepsFailure) => {
  const { runtime } = altered({ close: () => Promise.reject(new CannotJudgeError('stuck')) })
  const { result } = await runScenario(SHORT, { runtime, seed: 1, keepsFailure })
  expect(result).toMatchObject({ verdict: 'inconclusive', problems: [{ message: 'stuck' }] })
})
