import { dirname, isAbsolute, join } from 'node:path'
import { z } from 'zod'
import { InputError } from '../../base/errors.ts'
import { readGenesisFile } from '../../base/genesis-file.ts'
import { nearestName, unknownName } from '../../base/wording.ts'
import { isPlainMap, type Path } from '../../base/yaml/document.ts'
import { planNetwork } from '../network/plan-network.ts'
import { beaconSchema, clientSchema } from './client-section.ts'
import { checkFitsConsensus } from './consensus-keys.ts'
import { Files } from './files.ts'
import { firstNodeNames, NODES_MAX } from './node-names.ts'
import { checkNodeNames, operationKeys } from './operations-section.ts'
import type { Reader } from './reader.ts'
import { CONSENSUS_KINDS, type NetworkConfig, SCENARIO_FORKS } from './scenario.ts'
import { address, amount, count, duration, integer } from './values.ts'

const NODES_GUESSED = 32

const wholeSeconds = duration.refine((ms) => ms % 1000 === 0, 'this is set in whole seconds, such as 2s')
const timeout = wholeSeconds.refine((ms) => ms > 0, 'a round lasts at least 1s')
const validatorCount = integer(1, NODES_MAX).default(4)
const followerCount = integer(0, NODES_MAX).default(0)
const optionalCount = integer(0, NODES_MAX).optional()

const settings = {
  blockTime: duration.refine((ms) => ms > 0, 'a block takes at least 1ms').optional(),
  emptyBlockPeriod: wholeSeconds.optional(),
  blockReward: amount.optional(),
  beneficiary: z.union([z.literal('proposer').transform(() => null), address]).optional(),
  validatorSelection: z.enum(['votes', 'contract']).optional(),
}

const transition = z
  .strictObject({ block: count, validators: z.array(z.string()).min(1).optional(), ...settings })
  .transform(({ blockTime, emptyBlockPeriod, ...rest }) => ({
    ...rest,
    blockTimeMs: blockTime,
    emptyBlockPeriodMs: emptyBlockPeriod,
  }))

const plainKeys = {
  consensus: z.enum(CONSENSUS_KINDS).default('qbft'),
  validators: validatorCount,
  followers: followerCount,
  sentries: optionalCount,
  publicNodes: optionalCount,
  ...operationKeys,
  fork: z.enum(SCENARIO_FORKS).optional(),
  genesis: z.string().min(1).optional(),
  chainId: count.transform(BigInt).optional(),
  gasLimit: count.transform(BigInt).optional(),
  epochLength: count.optional(),
  requestTimeout: timeout.optional(),
  maxRequestTimeout: timeout.optional(),
  ...settings,
  transitions: z.array(transition).optional(),
}

/** Building a schema is slow, and few scenarios name a client. */
const plainNetwork = networkSchema(new Files())

export function networkSchema(files: Files) {
  const client = clientSchema(files)
  const nodes = z.record(z.string(), z.strictObject({ client: client.optional(), history: operationKeys.history }))
  return z
    .strictObject({
      ...plainKeys,
      client: client.optional(),
      nodes: nodes.optional(),
      beacon: beaconSchema(files).optional(),
    })
    .transform(({ blockTime, emptyBlockPeriod, requestTimeout, maxRequestTimeout, ...rest }) => ({
      ...rest,
      blockTimeMs: blockTime,
      emptyBlockPeriodMs: emptyBlockPeriod,
      requestTimeoutMs: requestTimeout,
      maxRequestTimeoutMs: maxRequestTimeout,
    }))
}

/** Where the section has mistakes, the result is a guess that lets the steps be checked without echoing them. */
export function readNetwork(
  reader: Reader,
  input: unknown,
  { file, files }: { file?: string; files: Files },
): NetworkConfig {
  const written = isPlainMap(input) ? input : {}
  const namesClients = Object.keys(written).some((key) => /^(client|nodes|beacon)$/i.test(key))
  const parsed = reader.check(namesClients ? networkSchema(files) : plainNetwork, input ?? {}, ['network'])
  const guess = guessNetwork(written)
  const fits = checkFitsConsensus(reader, written, guess.consensus)
  if (!parsed || !fits) return guess
  const { genesis: genesisPath, ...rest } = parsed.data
  const config: NetworkConfig = rest
  const names = firstNodeNames(config)
  const nodeCount = names.length
  if (nodeCount > NODES_MAX) {
    reader.complain(['network'], { message: `${nodeCount} nodes are more than the limit of ${NODES_MAX}` }, 'key')
    return config
  }
  if (!checkNodeNames(reader, config, names)) return config
  const isSound =
    genesisPath === undefined ||
    blame(reader, ['network', 'genesis'], 'value', () => {
      config.genesis = readGenesisFile(isAbsolute(genesisPath) ? genesisPath : join(dirname(file ?? ''), genesisPath))
    })
  if (isSound) blame(reader, ['network'], 'key', () => planNetwork(config))
  return config
}

function guessNetwork(written: Record<string, unknown>): NetworkConfig {
  const valueAt = (key: string) => written[nearestName(key, Object.keys(written)) ?? key]
  const guess = (key: string, schema: z.ZodType<number>) => schema.safeParse(valueAt(key)).data ?? NODES_GUESSED
  const consensus = valueAt('consensus')
  return {
    consensus: typeof consensus === 'string' && nearestName(consensus, CONSENSUS_KINDS) === 'pos' ? 'pos' : 'qbft',
    validators: guess('validators', validatorCount),
    followers: guess('followers', followerCount),
    sentries: guess('sentries', followerCount),
    publicNodes: guess('publicNodes', followerCount),
    gateway: valueAt('gateway') ? { lagBlocksMax: 0, timeoutMs: 0 } : undefined,
  }
}

/** `nodes` are all that exist at some point. */
export function checkTransitionNames(reader: Reader, { transitions = [] }: NetworkConfig, nodes: string[]): void {
  for (const [index, { validators = [] }] of transitions.entries())
    for (const [position, name] of validators.entries()) {
      const path = ['network', 'transitions', index, 'validators', position]
      if (!nodes.includes(name)) reader.complain(path, unknownName('node', name, nodes))
    }
}

/** Gives an InputError of `work` a place in the scenario, and tells whether there was none. */
function blame(reader: Reader, path: Path, part: 'key' | 'value', work: () => void): boolean {
  try {
    work()
    return true
  } catch (error) {
    if (!(error instanceof InputError)) throw error
    reader.complain(path, { message: error.message, hint: error.details.join('\n') }, part)
    return false
  }
}
