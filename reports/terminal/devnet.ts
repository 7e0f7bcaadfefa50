import { formatDuration } from '../../base/duration.ts'
import { type Hex, shortHex } from '../../base/hex.ts'
import type { Problem } from '../report.ts'
import { inert } from '../text.ts'
import { renderProblem } from './scenario-result.ts'
import type { Screen } from './screen.ts'
import { table } from './table.ts'

export interface NodeInfo {
  name: string
  role: 'validator' | 'follower' | 'sentry' | 'public'
  address: Hex
  state: 'up' | 'starting' | 'unresponsive' | 'paused' | 'stopped' | 'crashed' | 'died' | 'wiped' | 'left'
  rpcUrl?: string
  wsUrl?: string
  enode?: string
  metricsUrl?: string
}

/** What `up --json` prints. */
export interface DevnetInfo {
  name: string
  runtime: string
  isResumed: boolean
  chainId: number
  /** The path of the file. */
  genesis: string
  /** The path of a Prometheus config that scrapes it. */
  prometheus: string
  gateway?: { rpcUrl: string; metricsUrl?: string }
  nodes: NodeInfo[]
  accounts: { name: string; address: Hex; privateKey: Hex }[]
}

/** Only a node that answers has the figures, and only one in the validator set has a round. */
export interface NodeStatus extends NodeInfo {
  height?: number
  round?: number
  /** Under proof of stake: the hash of its head, and the number of its finalized block. */
  head?: Hex
  finalized?: number
  peers?: number
}

/** What `status --json` prints. */
export interface DevnetStatus extends DevnetInfo {
  state: 'up'
  /** Of the daemon. */
  pid: number
  /** The network's time since its launch, as in a problem. */
  atMs: number
  nodes: NodeStatus[]
  faults: string[]
  /** The joins and leaves of validators that have yet to take effect. */
  pending: string[]
  problems: Problem[]
}

/** What came of steps on a running network. */
export interface StepsOutcome {
  done: string[]
  problem?: Problem
  /** Those that the steps have set. */
  variables: [string, string][]
}

export function renderDevnet(info: DevnetInfo, { colors }: Screen): string[] {
  const nodes = info.nodes.filter(({ state }) => state !== 'left')
  const enodes = nodes.flatMap(({ name, enode }) => (enode ? [[name, enode]] : []))
  const how = info.isResumed ? 'has resumed' : 'is up'
  return [
    colors.bold(inert(`the devnet "${info.name}" ${how} on ${info.runtime}`)),
    ...table([
      ['chain id', `${info.chainId}`],
      ['genesis', info.genesis],
      ['prometheus', info.prometheus],
      ...(info.gateway ? [['gateway', info.gateway.rpcUrl]] : []),
    ]),
    ...section('RPC', table(nodes.map(({ name, role, rpcUrl = '', wsUrl = '' }) => [name, role, rpcUrl, wsUrl]))),
    ...section('enodes', table(enodes)),
    ...section(
      'funded accounts, whose keys are public: never use them on a real chain',
      table(info.accounts.map(({ name, address, privateKey }) => [`$${name}`, address, privateKey])),
    ),
  ]
}

/** For a network that a failed run has left. */
export function renderKept({ name, nodes }: DevnetInfo): string[] {
  const rows = nodes.map((node) => [node.name, node.state, node.rpcUrl ?? ''])
  return [inert(`the network stays up as the devnet "${name}":`), ...table(rows)]
}

export function renderStatus(status: DevnetStatus, screen: Screen): string[] {
  const { name, runtime, chainId, atMs, nodes, faults, pending, problems } = status
  const isPos = nodes.some(({ head }) => head !== undefined)
  const place = ({ round, head, finalized }: NodeStatus) => (isPos ? [head && shortHex(head), finalized] : [round])
  const rows = nodes.map((node) =>
    [node.name, node.role, node.state, node.height, ...place(node), node.peers, node.rpcUrl].map(
      (cell) => `${cell ?? '-'}`,
    ),
  )
  const age = formatDuration(atMs - (atMs % (atMs > 600_000 ? 60_000 : 1000)))
  return [
    screen.colors.bold(inert(`the devnet "${name}" has been up for ${age} on ${runtime}, with chain id ${chainId}`)),
    ...table([
      ['node', 'role', 'state', 'height', ...(isPos ? ['head', 'finalized'] : ['round']), 'peers', 'RPC'],
      ...rows,
    ]),
    ...section('gateway', table(status.gateway ? [[status.gateway.rpcUrl]] : [])),
    ...section('faults', table(faults.map((fault) => [fault]))),
    ...section('waiting for', table(pending.map((change) => [change]))),
    ...section(
      'problems',
      problems.flatMap((problem) => renderUnplaced(problem, screen)).map((line) => `  ${line}`),
    ),
  ]
}

export function renderOutcome({ done, problem, variables }: StepsOutcome, screen: Screen): string[] {
  return [
    ...done.map((text) => `${screen.colors.green('✓')} ${inert(text)}`),
    ...table(variables.map(([name, value]) => [`$${name} = ${value}`])),
    ...(problem ? renderUnplaced(problem, screen) : []),
  ]
}

/** A line number says nothing without its file. */
function renderUnplaced(problem: Problem, screen: Screen): string[] {
  return renderProblem({ ...problem, line: undefined }, undefined, screen)
}

function section(heading: string, lines: string[]): string[] {
  return lines.length > 0 ? ['', heading, ...lines] : []
}
