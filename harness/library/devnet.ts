import { randomInt } from 'node:crypto'
import type { Account, PrivateKeyAccount } from 'viem'
import { InputError } from '../../base/errors.ts'
import { requireMutant } from '../../nodes/mutants/catalogue.ts'
import type { ScenarioResult } from '../../reports/report.ts'
import { extended } from '../extensions/catalogue.ts'
import { BUILT_IN } from '../extensions/modules.ts'
import { nodeClient, viemAccounts } from '../extensions/node-client.ts'
import type { CustomStep, Extensions, NodeClient } from '../extensions/types.ts'
import { RUNTIMES } from '../runtimes/index.ts'
import { requireCapabilities } from '../scenario/capabilities.ts'
import { parseScenario } from '../scenario/load.ts'
import { dataToYaml } from '../scenario/loose-steps.ts'
import { loadRuntime } from '../suite/run-job.ts'
import type { DevnetOptions } from './options.ts'
import { Session } from './session.ts'
import type { StepMethods } from './step-arguments.ts'

export interface Devnet extends StepMethods, AsyncDisposable {
  readonly seed: number
  readonly chainId: number
  /** `$account0` to `$account9`: funded, and touched by no load. Their keys are public. */
  readonly accounts: readonly [PrivateKeyAccount, PrivateKeyAccount, ...PrivateKeyAccount[]]
  /** The names of the nodes, those that have joined too. */
  nodes(): string[]
  /** Of one node or of `gateway`, or else of the running node with the most blocks. It signs with `account`, by default the first. */
  client(node?: string, options?: { account?: Account }): NodeClient
  /** Of the JSON-RPC of a node or of `gateway`, for other programs. */
  url(node: string): Promise<string>
  /** Any step by its name. */
  step(name: string, args?: unknown): Promise<void>
  /**
   * Ends the run as a scenario ends: undoes every fault, lets the nodes converge, and runs every check. Rejects with a
   * `VerdictError` unless all pass. The nodes still answer afterwards, but take no further step.
   */
  check(): Promise<ScenarioResult>
  /** Removes the network. `await using` does this. */
  close(): Promise<void>
}

type CustomMethods<Added extends Extensions> = Added extends { steps: readonly (infer Step)[] }
  ? {
      [Each in Extract<Step, CustomStep> as Each['name']]: Parameters<Each['run']> extends [infer Args, ...unknown[]]
        ? (...args: undefined extends Args ? [Args?] : [Args]) => Promise<void>
        : () => Promise<void>
    }
  : unknown

const OWN_MEMBERS = ['seed', 'chainId', 'accounts', 'nodes', 'client', 'url', 'step', 'check', 'close', 'then']

/**
 * Starts a network, and resolves when every node answers.
 *
 * @example
 * await using net = await devnet({ consensus: 'pos', validators: 3 })
 * const hash = await net.client().sendTransaction({ to: net.accounts[1].address, value: 1n })
 * await net.client().waitForTransactionReceipt({ hash })
 * await net.reorg({ depth: 2, transactions: 'dropped' })
 * await net.check()
 */
export async function devnet<const Added extends Extensions = Record<never, never>>(
  options: DevnetOptions<Added> = {},
): Promise<Devnet & CustomMethods<Added>> {
  const {
    runtime = 'sim',
    seed = randomInt(2 ** 32),
    checks,
    extensions = {},
    mutant,
    image,
    basePort,
    realTime,
    ...network
  } = options
  requireMutant(mutant)
  if (image !== undefined && !RUNTIMES[runtime]?.runsImages)
    throw new InputError(`an image needs the docker runtime, not ${runtime}`)
  const catalogue = extended(BUILT_IN, extensions, 'extensions')
  const taken = catalogue.steps.find(({ name }) => OWN_MEMBERS.includes(name))
  if (taken) throw new InputError(`a step cannot be named "${taken.name}", which a devnet has already`)
  const scenario = parseScenario(dataToYaml({ name: 'devnet', seed, network, checks, steps: [] }), { catalogue })
  const loaded = await loadRuntime(runtime)
  requireCapabilities(scenario, runtime, mutant)

  const session = await Session.open(scenario, {
    runtime: loaded,
    seed,
    settings: { mutant, image, basePort },
    catalogue,
    realTime,
  })
  const { net } = session
  const own: Omit<Devnet, keyof StepMethods> = {
    seed,
    chainId: Number(net.plan.genesis.chainId),
    accounts: viemAccounts() as unknown as Devnet['accounts'],
    nodes: () => net.nodes.names(),
    client: (node, { account } = {}) => nodeClient(net, { node, account, drive: (work) => session.drive(work) }),
    url: (node) => session.url(node),
    step: async (name, args) => void (await session.step(name, args)),
    check: () => session.check(),
    close: () => session.close(),
    [Symbol.asyncDispose]: () => session.close(),
  }
  const methods = catalogue.steps.map(({ name }) => [name, (args?: unknown) => session.step(name, args)])
  return { ...Object.fromEntries(methods), ...own }
}
