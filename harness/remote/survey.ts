import { CannotJudgeError, InputError, messageOf } from '../../base/errors.ts'
import type { Genesis } from '../../base/genesis.ts'
import { parseGenesis } from '../../base/genesis-json.ts'
import { toQuantity } from '../../base/hex.ts'
import type { RpcHeader } from '../history/rpc-objects.ts'
import { ignoreUnreachable, NodeUnreachableError } from '../runner/errors.ts'
import { PUBLIC_CHAINS, publicChain } from '../verify/public-chains.ts'
import { readExtraData } from '../verify/qbft-header.ts'
import { QBFT_MIX_HASH } from '../verify/qbft-rules.ts'
import { qbftSettingsAt } from '../verify/qbft-schedule.ts'
import { MalformedError, orMalformed } from '../verify/rlp-reader.ts'
import { ask, FORMS } from './answers.ts'
import type { Endpoint } from './endpoint.ts'

const BLOCKS_TIMED = 8
const PATIENCE = { msMin: 30_000, blocks: 6 }

/** What kind of network the endpoints are of. */
export interface NetworkFacts {
  chainId: bigint
  consensus: 'qbft' | 'pos' | 'other'
  /** Its forks and settings, without its alloc. Undefined if neither the user nor an endpoint gives them. */
  rules?: Genesis
  /** anvil and its like. */
  isDevChain: boolean
  /** How long a head may stand still. */
  patienceMs: number
  /** Why a network that makes no block in that time may be healthy. */
  mayIdle?: string
}

export interface Sighted {
  endpoint: Endpoint
  version?: string
  height?: number
  /** Why it does not answer, if it does not. */
  silence?: string
}

/** Throws `CannotJudgeError` if no endpoint answers, and `InputError` if they are of different chains. */
export async function survey(
  endpoints: Endpoint[],
  given: { rules?: Genesis; patienceMs?: number },
): Promise<{ network: NetworkFacts; sighted: Sighted[] }> {
  const sighted = await Promise.all(endpoints.map(greet))
  const live = sighted.flatMap(({ endpoint, facts, version }) => (facts ? [{ endpoint, version, ...facts }] : []))
  const [first] = live.toSorted((a, b) => Number(b.head.number) - Number(a.head.number))
  if (!first)
    throw new CannotJudgeError('no endpoint answers', {
      details: sighted.map(({ endpoint, silence }) => `${endpoint.name}: ${silence}`),
    })
  const { chainId } = first
  if (live.some((each) => each.chainId !== chainId))
    throw new InputError('the endpoints are of different chains', {
      details: live.map((each) => `${each.endpoint.name} has chain id ${each.chainId}`),
    })
  if (given.rules && given.rules.chainId !== chainId)
    throw new InputError(`--chain has the chain id ${given.rules.chainId}, and the network ${chainId}`)

  const heads = live.map(({ head }) => head)
  const isQbft = heads.some(({ mixHash }) => mixHash === QBFT_MIX_HASH)
  if (isQbft && heads.every(({ extraData }) => orMalformed(() => readExtraData(extraData)) instanceof MalformedError))
    throw new CannotJudgeError('this is a BFT network, but its headers are not those of QBFT')
  const consensus = isQbft ? 'qbft' : consensusByDifficulty(first.head)
  // A simulator of one node takes mainnet's id when it forks from it, and then has neither its rules nor its pace.
  const isDevChain = live.some(({ version = '' }) => /^(anvil|hardhat|ganache)/i.test(version))
  const known = isDevChain ? undefined : PUBLIC_CHAINS.map(publicChain).find((chain) => chain?.chainId === chainId)
  const rules = given.rules ?? (await servedRules(live)) ?? known
  if (rules && isQbft !== (rules.qbft !== undefined))
    throw new InputError(`the network ${isQbft ? 'runs' : 'does not run'} QBFT, and its genesis says otherwise`)

  const settings = rules?.qbft && qbftSettingsAt(rules, Number(first.head.number) + 1)
  const recent = await recentHeaders(first.endpoint, first.head)
  const periodMs = Math.max(usualGapMs(recent), settings?.blockPeriodMs ?? 0)
  const roundsMs = settings ? settings.emptyBlockPeriodMs + 3 * settings.requestTimeoutMs : 0
  const patienceMs = given.patienceMs ?? Math.max(PATIENCE.msMin, PATIENCE.blocks * periodMs + roundsMs)
  const hasSlots =
    consensus === 'pos' && !isDevChain && (known !== undefined || recent.some(({ gasUsed }) => Number(gasUsed) === 0))
  const isPaceKnown = given.patienceMs !== undefined || settings !== undefined || hasSlots
  const mayIdle = isPaceKnown
    ? undefined
    : 'it may make blocks only for transactions: say how long it may idle with --patience'
  return { network: { chainId, consensus, rules, isDevChain, patienceMs, mayIdle }, sighted }
}

function consensusByDifficulty({ difficulty }: RpcHeader): 'pos' | 'other' {
  return Number(difficulty ?? 0) === 0 ? 'pos' : 'other'
}

async function greet(endpoint: Endpoint): Promise<Sighted & { facts?: { chainId: bigint; head: RpcHeader } }> {
  try {
    const id = await ask(endpoint, FORMS.quantity, 'eth_chainId')
    const head = await ask(endpoint, FORMS.header, 'eth_getBlockByNumber', 'latest', false)
    if ('lack' in id) return { endpoint, silence: `eth_chainId: ${id.reason}` }
    if ('lack' in head) return { endpoint, silence: `eth_getBlockByNumber: ${head.reason}` }
    const version = (await ask(endpoint, FORMS.text, 'web3_clientVersion').catch(ignoreUnreachable))?.value
    return {
      endpoint,
      version: version && endpoint.struck(version),
      height: Number(head.value.number),
      facts: { chainId: BigInt(id.value), head: head.value },
    }
  } catch (error) {
    if (!(error instanceof NodeUnreachableError)) throw error
    return { endpoint, silence: messageOf(error) }
  }
}

async function servedRules(live: { endpoint: Endpoint }[]): Promise<Genesis | undefined> {
  for (const { endpoint } of live) {
    try {
      const { value: config } = await ask(endpoint, FORMS.anything, 'debug_chainConfig')
      const { value: block } = await ask(endpoint, FORMS.header, 'eth_getBlockByNumber', '0x0', false)
      // Clique's fees go to a signer that the header does not name, and a rollup has rules of its own.
      const isForeign =
        typeof config !== 'object' ||
        ['clique', 'optimism', 'arbitrum', 'bor', 'parlia'].some((key) => config && key in config)
      if (block && !isForeign)
        return parseGenesis({
          config,
          gasLimit: block.gasLimit,
          timestamp: block.timestamp,
          extraData: block.extraData,
        })
    } catch (error) {
      if (!(error instanceof InputError || error instanceof NodeUnreachableError)) throw error
    }
  }
  return undefined
}

/** Newest first, and without block 0, which has no real time. */
async function recentHeaders(endpoint: Endpoint, head: RpcHeader): Promise<RpcHeader[]> {
  const headers = Number(head.number) > 0 ? [head] : []
  for (let number = Number(head.number) - 1; number > 0 && headers.length <= BLOCKS_TIMED; number--) {
    const answer = await ask(endpoint, FORMS.header, 'eth_getBlockByNumber', toQuantity(number), false).catch(
      ignoreUnreachable,
    )
    if (!answer?.value) break
    headers.push(answer.value)
  }
  return headers
}

/** The median, since one gap may have been an outage. */
function usualGapMs(headers: RpcHeader[]): number {
  const times = headers.map(({ timestamp }) => Number(timestamp))
  const gaps = times
    .slice(1)
    .map((time, index) => (times[index] ?? time) - time)
    .sort((a, b) => a - b)
  return 1000 * (gaps[gaps.length >> 1] ?? 0)
}
