import { readFileSync } from 'node:fs'
import { expect, it } from 'vitest'
import { parseScenario } from '../../../harness/scenario/load.ts'
import { createRunFolder } from '../../../harness/suite/run-folder.ts'
import { runSuite } from '../../../harness/suite/run-suite.ts'
import { scratch } from '../../scratch.ts'

/** A thread that does what the name of its scenario says. */
const WORKER = `
import { existsSync } from 'node:fs'
import { parentPort } from 'node:worker_threads'
parentPort.on('message', ({ scenario: { name }, seed, folder }) => {
  parentPort.postMessage({ progress: { step: 'heal', height: 1, atMs: 5 } })
  if (name === 'throws') throw new TypeError('broken')
  if (name === 'exits') process.exit(0)
  while (name === 'spins');
  while (name === 'slow' && !existsSync(folder + '/../released/scenario.yaml'));
  parentPort.postMessage({ result: { name, seed, verdict: name === 'fails' ? 'fail' : 'pass', problems: [] } })
})`

async function run(names, optionsFor = () => ({})) {
  const at = scratch({ 'worker.mjs': WORKER })
  const folder = createRunFolder(at('out'))
  const stored = () => JSON.parse(readFileSync(at('out/report.json'), 'utf8'))
  const scenarios = names.map((name) => parseScenario(`name: ${name}\nsteps: [heal]`))
  const announced = []
  const report = await runSuite(scenarios, {
    runtime: 'sim',
    seedOf: () => 5,
    folder,
    threads: 1,
    script: at('worker.mjs'),
    onResult: (_, { name }) => announced.push(name),
    ...optionsFor({ stored, release: () => folder.add({ ...scenarios[0], name: 'released' }, 1) }),
  })
  expect(stored()).toEqual(report)
  return { report, announced, verdicts: report.scenarios.map(({ verdict }) => verdict) }
}

it('announces and records results in order, whichever ends first', async () => {
  const ended = []
  const { report, announced } = await run(['slow', 'quick', 'fails'], ({ release }) => ({
    threads: 2,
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
  const { verdicts } = await run(['first', 'second'], () => ({ script: scratch()('none.js') }))
  expect(verdicts).toEqual(['inconclusive', 'inconclusive'])
})

it('never has a pass on disk before the end', async () => {
  const seen = []
  const { report } = await run(['first', 'second'], ({ stored }) => ({ onEnd: () => seen.push(stored()) }))
  expect(seen.map(({ verdict }) => verdict)).toEqual(['inconclusive', 'inconclusive'])
  expect(seen[1].scenarios[0].verdict).toBe('pass')
  expect(report.verdict).toBe('pass')
})

it('stops even a busy thread when interrupted, and keeps what had ended', async () => {
  const interruption = new AbortController()
  const { report, announced, verdicts } = await run(['spins', 'quick', 'spins', 'never'], () => ({
    threads: 2,
    signal: interruption.signal,
    onProgress: (index) => index === 2 && interruption.abort(),
  }))
  expect(verdicts).toEqual(['inconclusive', 'pass', 'inconclusive', 'inconclusive'])
  expect(announced).toEqual(['quick'])
  expect(report.scenarios[3].problems[0].message).toContain('interrupted')
})
