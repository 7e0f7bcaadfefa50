import { readFileSync } from 'node:fs'
import { expect, it } from 'vitest'
import { parseScenario } from '../../../harness/scenario/load.ts'
import { createRunFolder } from '../../../harness/suite/run-folder.ts'
import { runSuite } from '../../../harness/suite/run-suite.ts'
import { threadLane } from '../../../harness/suite/thread.ts'
import { scratch } from '../../scratch.ts'

/** A thread that does what the name of its scenario says. */
const WORKER = `
import { existsSync } from 'node:fs'
import { parentPort } from 'node:worker_threads'
const BLANK = { runtime: 'sim', seed: 5, wallMs: 1, blocks: 0, transactions: 0, checks: [], problems: [] }
parentPort.on('message', (order) => {
  if (order === 'abort') return parentPort.postMessage({ result: { ...BLANK, name: 'cleaned up', verdict: 'inconclusive' } })
  const { scenario: { name }, seed, folder } = order
  parentPort.postMessage({ progress: { step: 'heal', height: 1, atMs: 5 } })
  if (name === 'throws') throw new TypeError('broken')
  if (name === 'exits') process.exit(0)
  if (name === 'waits') return
  if (name === 'unusable')
    return parentPort.postMessage({ result: { problems: [{ message: 'no engine' }] }, isRuntimeUnusable: true })
  while (name === 'spins');
  while (name === 'slow' && !existsSync(folder + '/../released/scenario.yaml'));
  parentPort.postMessage({ result: { ...BLANK, name, seed, verdict: name === 'fails' ? 'fail' : 'pass' } })
})`

async function run(names, optionsFor = () => ({})) {
  const at = scratch({ 'worker.mjs': WORKER })
  const folder = createRunFolder(at('out'))
  const stored = () => JSON.parse(readFileSync(at('out/report.json'), 'utf8'))
  const scenarios = names.map((name) => parseScenario(`name: ${name}\nsteps: [heal]`))
  const announced = []
  const { report, ...end } = await runSuite(scenarios, {
    runtime: 'sim',
    seedOf: () => 5,
    folder,
    laneCount: 1,
    openLane: () => threadLane(at('worker.mjs')),
    cleanUpMsMax: 600_000,
    onResult: (_, { name }) => announced.push(name),
    ...optionsFor({ stored, release: () => folder.add({ ...scenarios[0], name: 'released' }, 1) }),
  })
  expect(stored()).toEqual(report)
  return { ...end, report, announced, verdicts: report.scenarios.map(({ verdict }) => verdict) }
}

it('announces and records results in order, whichever ends first', async () => {
  const ended = []
  const { report, announced } = await run(['slow', 'quick', 'fails'], ({ release }) => ({
    laneCount: 2,
    shard: { index: 1, count: 2 },
    onEnd: (index) => ended.push(index) === 2 && release(),
  }))
  expect(ended).toEqual([1, 2, 0])
  expect(announced).toEqual(['slow', 'quick', 'fails'])
  expect(report).toMatchObject({ formatVersion: 1, verdict: 'fail', shard: { index: 1, count: 2 } })
  expect(report.scenarios).toMatchObject(announced.map((name) => ({ name, folder: name, seed: 5 })))
})

it('makes a scenario inconclusive when its thread dies, and runs the rest', async () => {
  const { report, verdicts } = await run(['throws', 'first', 'exits', 'second'])
  expect(verdicts).toEqual(['inconclusive', 'pass', 'inconclusive', 'pass'])
  expect(report.verdict).toBe('inconclusive')
  expect(report.scenarios[0].problems[0].message).toContain('died: broken')
  expect(report.scenarios[0].problems[0].details[0]).toContain('worker.mjs')
  expect(report.scenarios[2].problems[0].message).toContain('ended without a result')
})

it('is inconclusive when no thread can start', async () => {
  const { verdicts } = await run(['first', 'second'], () => ({ openLane: () => threadLane(scratch()('none.js')) }))
  expect(verdicts).toEqual(['inconclusive', 'inconclusive'])
})

it('never has a pass on disk before the end', async () => {
  const seen = []
  const { report } = await run(['first', 'second'], ({ stored }) => ({ onEnd: () => seen.push(stored()) }))
  expect(seen.map(({ verdict }) => verdict)).toEqual(['inconclusive', 'inconclusive'])
  expect(seen[1].scenarios[0].verdict).toBe('pass')
  expect(report.verdict).toBe('pass')
})

it('stops even a busy thread once its time to clean up is over, and keeps what had ended', async () => {
  const interruption = new AbortController()
  const { report, announced, verdicts } = await run(['spins', 'quick', 'spins', 'never'], () => ({
    laneCount: 2,
    signal: interruption.signal,
    cleanUpMsMax: 1,
    onProgress: (index) => index === 2 && interruption.abort(),
  }))
  expect(verdicts).toEqual(['inconclusive', 'pass', 'inconclusive', 'inconclusive'])
  expect(announced).toEqual(['quick'])
  expect(report.scenarios[3].problems[0].message).toContain('interrupted')
})

it('asks an interrupted thread to clean up, and takes its result', async () => {
  const interruption = new AbortController()
  const { announced, isCutOff } = await run(['waits', 'never'], () => ({
    signal: interruption.signal,
    onProgress: () => interruption.abort(),
  }))
  expect({ announced, isCutOff }).toEqual({ announced: ['cleaned up'], isCutOff: false })
})

it('does not wait for the clean-up once that is given up', async () => {
  const [first, second] = [new AbortController(), new AbortController()]
  const { announced, isCutOff } = await run(['spins'], () => ({
    signal: first.signal,
    giveUp: second.signal,
    onProgress: () => [first.abort(), second.abort()],
  }))
  expect({ announced, isCutOff }).toEqual({ announced: [], isCutOff: true })
})

it('starts nothing more on a runtime that cannot launch, and gives the reason once', async () => {
  const { report, announced, obstacle, verdicts } = await run(['first', 'unusable', 'never'])
  expect({ announced, obstacle }).toEqual({ announced: ['first'], obstacle: { message: 'no engine' } })
  expect(verdicts).toEqual(['pass', 'inconclusive', 'inconclusive'])
  expect(report.scenarios[2].problems).toMatchObject([{ message: 'no engine' }])
})
