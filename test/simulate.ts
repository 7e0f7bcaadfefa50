import { stringify } from 'yaml'
import { runScenario } from '../harness/runner/run-scenario.ts'
import { createSimRuntime } from '../harness/runtimes/sim/runtime.ts'
import { parseScenario } from '../harness/scenario/load.ts'
import { startClient } from '../nodes/client/client.ts'

/** Runs a scenario, given as YAML or as data, in the simulator. `start` can stand in for the client. */
export function simulate(scenario, { seed = 1, start = undefined, folder = undefined, mutant = undefined } = {}) {
  const text = typeof scenario === 'string' ? scenario : stringify({ name: 'test', ...scenario })
  return runScenario(parseScenario(text, {}), { runtime: createSimRuntime(start), seed, folder, settings: { mutant } })
}

/** All that stands against a result, as text, so that a failing test shows the cause. */
export function objections(result) {
  const fromChecks = result.checks
    .filter(({ verdict }) => verdict === 'fail' || verdict === 'inconclusive')
    .map(
      ({ name, reason, violations }) =>
        `${name}: ${reason ?? [violations[0].message, ...(violations[0].details ?? [])].join('\n')}`,
    )
  return [...result.problems.map(({ message, details = [] }) => [message, ...details].join('\n')), ...fromChecks]
}

export const checkNamed = (result, name) => result.checks.find((check) => check.name === name)

export const eventsOf = (history, type) =>
  history
    .all('event')
    .filter(({ event }) => event.type === type)
    .map(({ node, atMs, event }) => ({ node, atMs, ...event }))

/** A client, for `start`, that rewrites the results of one RPC method. */
export const lying = (method, change) => async (host, config) => {
  const client = await startClient(host, config)
  async function handle(body) {
    const response = JSON.parse(await client.rpc.handle(body))
    if (JSON.parse(body).method !== method) return JSON.stringify(response)
    return JSON.stringify({ ...response, result: change(response.result) })
  }
  return { ...client, rpc: { handle } }
}
