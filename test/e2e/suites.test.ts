import { appendFileSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, it } from 'vitest'
import { runScenario } from '../../harness/runner/run-scenario.ts'
import { simRuntime } from '../../harness/runtimes/sim/runtime.ts'
import { loadScenarioFile } from '../../harness/scenario/load.ts'
import { checkNamed, eventsOf, objections } from '../simulate.ts'

const root = join(import.meta.dirname, '../../scenarios')

/** A regression scenario is only worth keeping while it still gets to the situation that it is about. */
const REACHES = {
  'partition-and-reorg.yaml'(_history, result) {
    expect(figureOf(result, 'witness-completeness', 'abandoned blocks')).toBeGreaterThan(1)
    expect(figureOf(result, 'cache-guard', 'hit rate')).toBeGreaterThan(50)
  },
  'differential.yaml': (_history, result) => expect(checkNamed(result, 'differential').verdict).toBe('pass'),
  'invalid-payloads.yaml': (history) => expect(refusedPayloads(history)).toHaveLength(12),
  'execution-cache-lent-while-prewarming.yaml': (_history, result) =>
    expect(figureOf(result, 'cache-guard', 'contended moments')).toBeGreaterThan(0),
  'execution-cache-after-failed-payload.yaml': (history) => expect(refusedPayloads(history)).toHaveLength(4),
  'execution-stalled-listener.yaml': (history) => expect(eventsOf(history, 'listener-lagged')).not.toEqual([]),
  'execution-logs-retracted.yaml': (_history, result) =>
    expect(figureOf(result, 'rpc-consistency', 'removed logs')).toBeGreaterThan(0),
  'execution-witness-code-and-oldest-header.yaml': (history) =>
    expect(history.all('block').map(({ witness }) => witness?.headers.length)).toContain(256),
  'execution-block-stored-with-its-indexes.yaml': (history) =>
    expect(history.all('lifecycle').filter(({ change }) => change === 'crashed')).toHaveLength(6),
  'execution-transactions-return-to-the-pool.yaml'(history) {
    const included = history.all('block').flatMap(({ block }) => block.transactions.map(({ hash }) => hash))
    expect(included.length).toBeGreaterThan(new Set(included).size)
  },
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

const figureOf = (result, check, figure) => checkNamed(result, check).figures.find(({ name }) => name === figure).value
const refusedPayloads = (history) => history.all('payload').filter(({ answer }) => answer.status === 'INVALID')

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

// The simulator has no hosts to lose: test/cluster runs that suite.
describe.each(readdirSync(root).filter((suite) => suite !== 'swarm'))('the shipped %s suite', (suite) => {
  it.each(readdirSync(join(root, suite)).filter((file) => file.endsWith('.yaml')))('%s passes', async (file) => {
    const scenario = loadScenarioFile(join(root, suite, file))
    const { result, history } = await runScenario(scenario, { runtime: simRuntime, seed: scenario.seed ?? 1 })
    expect(objections(result)).toEqual([])
    expect(result.verdict).toBe('pass')
    REACHES[file]?.(history, result)
    // CI compares these between Node versions.
    if (process.env.CHAINQUAKE_FINGERPRINTS)
      appendFileSync(process.env.CHAINQUAKE_FINGERPRINTS, `${suite}/${file} ${result.fingerprint}\n`)
  })
})
