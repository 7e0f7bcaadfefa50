import { randomBytes, randomInt } from 'node:crypto'
import { join } from 'node:path'
import { isDeepStrictEqual } from 'node:util'
import { InputError } from '../../base/errors.ts'
import { genesisToJson } from '../../base/genesis-json.ts'
import { readJsonFile } from '../../base/text-file.ts'
import type { NodePlan } from '../network/plan.ts'
import { planNetwork } from '../network/plan-network.ts'
import { requireCapabilities } from '../scenario/capabilities.ts'
import { parseScenario } from '../scenario/load.ts'
import type { Scenario } from '../scenario/scenario.ts'
import { sweepFor } from './clear-away.ts'
import { removePath } from './disk.ts'
import { findDevnet } from './find-devnet.ts'
import { commandFor, type DevnetFolder, fileOf } from './folder.ts'
import { claimLease } from './lease.ts'
import type { Order } from './protocol.ts'
import { canResume, type DevnetState } from './state.ts'

const DEFAULT_RUNTIME = 'process'

/** What the user has asked for. The rest comes from a kept chain, or else from the defaults. */
interface Wishes extends Pick<DevnetState, 'basePort' | 'image'> {
  runtime?: string
  scenario?: Scenario
}

export function newState(settings: Omit<DevnetState, 'id' | 'chain'>): DevnetState {
  return { id: randomBytes(8).toString('hex'), ...settings }
}

/** Decides between a new chain and a kept one, and changes nothing. Throws an InputError for what cannot be had. */
export function planOrder(folder: DevnetFolder, wishes: Wishes): Order {
  const found = findDevnet(folder)
  if (found.condition === 'running') throw alreadyUp(folder)
  if (found.state && canResume(found.state)) return resumption(folder, found.state, wishes)

  const { runtime = DEFAULT_RUNTIME, scenario = parseScenario('steps: []'), basePort, image } = wishes
  requireCapabilities(scenario, runtime)
  const state = newState({ runtime, seed: scenario.seed ?? randomInt(2 ** 32), basePort, image })
  return { folder, state, task: { kind: 'start', scenario } }
}

/** Takes the devnet for this process, and removes what a dead one that cannot be resumed has left. */
export async function claimFor({ folder, task }: Order): Promise<void> {
  const { state: earlier } = findDevnet(folder)
  if (!claimLease(folder)) throw alreadyUp(folder)
  if (task.kind === 'resume') return
  await sweepFor(folder, earlier, { keepData: false })
  for (const path of [join(folder.path, 'logs'), fileOf(folder, 'genesis')]) removePath(path)
}

function resumption(folder: DevnetFolder, state: DevnetState, wishes: Wishes): Order {
  const refuse = (difference: string) =>
    new InputError(`the devnet "${folder.name}" has kept a chain ${difference}`, {
      details: [
        `\`${commandFor(folder, 'up')}\` resumes it as it is, and \`${commandFor(folder, 'down')}\` removes it`,
        '--name starts another beside it',
      ],
    })
  if (wishes.runtime && wishes.runtime !== state.runtime) throw refuse(`on the ${state.runtime} runtime`)
  if (wishes.scenario && !isSameNetwork(folder, state, wishes.scenario)) throw refuse('of another network than this')
  const settings = { basePort: wishes.basePort ?? state.basePort, image: wishes.image ?? state.image }
  return { folder, state: { ...state, ...settings }, task: { kind: 'resume' } }
}

function isSameNetwork(folder: DevnetFolder, { chain }: DevnetState, { network }: Scenario): boolean {
  const { genesis, beacon, beaconClient, gateway, nodes } = planNetwork(network)
  const planned = JSON.parse(JSON.stringify(genesisToJson(genesis)))
  return (
    nodes.length === chain?.firstNodeCount &&
    nodes.every((node, index) => settingsOf(node) === settingsOf(chain.nodes[index] ?? {})) &&
    isDeepStrictEqual(gateway, chain.operations?.gateway) &&
    isDeepStrictEqual(beacon, chain.beacon) &&
    isDeepStrictEqual(beaconClient, chain.beaconClient) &&
    isDeepStrictEqual(planned, readJsonFile(fileOf(folder, 'genesis')))
  )
}

function settingsOf({ role, client, retention, peers, isBehindGateway }: Partial<NodePlan>): string {
  return JSON.stringify([role, client, retention, peers, isBehindGateway])
}

function alreadyUp(folder: DevnetFolder): InputError {
  return new InputError(`the devnet "${folder.name}" is already up`, {
    details: [`\`${commandFor(folder, 'down')}\` ends it, and --name starts another beside it`],
  })
}
