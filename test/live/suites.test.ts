import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, it } from 'vitest'
import { runScenario } from '../../harness/runner/run-scenario.ts'
import { RUNTIMES } from '../../harness/runtimes/index.ts'
import { loadScenarioFile, parseScenario } from '../../harness/scenario/load.ts'
import { describeWithDocker } from '../docker.ts'
import { eventsOf, objections } from '../simulate.ts'

/** Between them: partitions, crashes, joins, resets, bandwidth, wipes, reorgs and every kind of load. */
const ON_BOTH = [
  'qbft/cut-off-validator',
  'qbft/narrow-links-and-resets',
  'pos/partition-and-reorg',
  'pos/reorgs',
  'pos/crash-and-wipe',
]
const SCENARIOS = {
  process: [
    ...ON_BOTH,
    'qbft/clock-skew',
    'qbft/one-way-partition',
    'qbft/wipe-and-sync',
    'qbft/validator-contract',
    'pos/join-and-leave',
    'pos/invalid-payloads',
    'pos/blobs',
    ...readdirSync(join(import.meta.dirname, '../../scenarios/operations')).map(
      (file) => `operations/${file.replace('.yaml', '')}`,
    ),
  ],
  docker: [
    ...ON_BOTH,
    'qbft/power-cut',
    'pos/sibling-payloads',
    'operations/gateway-failover',
    'operations/join-from-saved-data',
    'operations/sentries',
  ],
}

function runsUnchanged(runtime) {
  it.each(SCENARIOS[runtime])('%s passes', async (name) => {
    const scenario = loadScenarioFile(join(import.meta.dirname, `../../scenarios/${name}.yaml`))
    const { result } = await runScenario(scenario, { runtime: await RUNTIMES[runtime].load(), seed: 1 })
    expect(objections(result)).toEqual([])
    expect(result).toMatchObject({ runtime, verdict: 'pass' })
  })

  it('a mutant is planted, and a twin and a Byzantine validator do their part', async () => {
    const scenario = parseScenario(`
network: { validators: 4, blockTime: 500ms }
steps: [equivocate: v1, twin: v1, wait: { blocks: 5, on: v0 }]`)
    const options = { runtime: await RUNTIMES[runtime].load(), seed: 1, settings: { mutant: 'listener-unbounded' } }
    const { result, history } = await runScenario(scenario, options)
    expect(objections(result)).toEqual([expect.stringMatching(/^bounded-resources: /)])
    expect(eventsOf(history, 'misdeed')).not.toEqual([])
    expect(history.all('ready').map(({ node }) => node)).toContain('v1-twin')
  })
}

describe('as processes', () => runsUnchanged('process'))
describeWithDocker('in containers', () => runsUnchanged('docker'))
