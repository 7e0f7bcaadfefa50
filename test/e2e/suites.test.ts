import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, it } from 'vitest'
import { runScenario } from '../../harness/runner/run-scenario.ts'
import { simRuntime } from '../../harness/runtimes/sim/runtime.ts'
import { loadScenarioFile } from '../../harness/scenario/load.ts'
import { eventsOf, objections } from '../simulate.ts'

const root = join(import.meta.dirname, '../../scenarios')

/** A regression scenario is only worth keeping while it still gets to the situation that it is about. */
const REACHES = {
  'qbft-prepared-block-proposed-again.yaml': expectReproposal,
  'qbft-five-of-seven-under-load.yaml': expectReproposal,
  'qbft-high-rounds.yaml': (history) =>
    expect(Math.max(...eventsOf(history, 'round').map(({ round }) => round))).toBeGreaterThan(64),
  'qbft-restart-within-a-round.yaml'(history) {
    const crashedAtMs = history.all('lifecycle').find(({ change }) => change === 'crashed').atMs
    const proposals = eventsOf(history, 'vote').filter(({ kind }) => kind === 'proposal')
    const { height, round, digest } = proposals.findLast(({ atMs }) => atMs < crashedAtMs)
    expect(proposals.find(({ atMs }) => atMs > crashedAtMs)).toMatchObject({ height, round, digest })
  },
}

function expectReproposal(history) {
  const votes = eventsOf(history, 'vote')
  const prepared = votes.find(({ kind, digest }) => kind === 'round-change' && digest)
  expect(prepared).toBeDefined()
  expect(votes).toContainEqual(
    expect.objectContaining({
      kind: 'proposal',
      height: prepared.height,
      round: expect.toSatisfy((round) => round > prepared.preparedRound),
    }),
  )
}

describe.each(readdirSync(root))('the shipped %s suite', (suite) => {
  it.each(readdirSync(join(root, suite)).filter((file) => file.endsWith('.yaml')))('%s passes', async (file) => {
    const scenario = loadScenarioFile(join(root, suite, file))
    const { result, history } = await runScenario(scenario, { runtime: simRuntime, seed: scenario.seed ?? 1 })
    expect(objections(result)).toEqual([])
    expect(result.verdict).toBe('pass')
    REACHES[file]?.(history)
  })
})
