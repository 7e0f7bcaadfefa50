import { join } from 'node:path'
import { describe, expect, it } from 'vitest'
import { runScenario } from '../../harness/runner/run-scenario.ts'
import { RUNTIMES } from '../../harness/runtimes/index.ts'
import { loadScenarioFile } from '../../harness/scenario/load.ts'
import { describeWithDocker } from '../docker.ts'
import { objections } from '../simulate.ts'

/** Between them: partitions, crashes, joins, resets, bandwidth, wipes and every kind of load. */
const ON_BOTH = ['cut-off-validator', 'narrow-links-and-resets']
const SCENARIOS = {
  process: [...ON_BOTH, 'clock-skew', 'one-way-partition', 'wipe-and-sync', 'validator-contract'],
  docker: [...ON_BOTH, 'power-cut'],
}

function runsUnchanged(runtime) {
  it.each(SCENARIOS[runtime])('%s passes', async (name) => {
    const scenario = loadScenarioFile(join(import.meta.dirname, `../../scenarios/qbft/${name}.yaml`))
    const { result } = await runScenario(scenario, { runtime: await RUNTIMES[runtime].load(), seed: 1 })
    expect(objections(result)).toEqual([])
    expect(result).toMatchObject({ runtime, verdict: 'pass' })
  })
}

describe('as processes', () => runsUnchanged('process'))
describeWithDocker('in containers', () => runsUnchanged('docker'))
