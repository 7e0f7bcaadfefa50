import { formatDuration } from '../../base/duration.ts'
import { InputError } from '../../base/errors.ts'
import type { QbftOptions, QbftSettings, QbftTransition } from '../../base/genesis.ts'
import type { ConsensusSettings, NetworkConfig } from '../scenario/scenario.ts'

const DEFAULT_BLOCK_TIME_MS = 1000

/** The timing and rewards of a devnet and their transitions: the genesis file's, under the scenario's own. */
export function planQbft(config: NetworkConfig): QbftOptions {
  const options: QbftOptions = { ...(config.genesis?.qbft ?? defaultOptions(config)), transitions: [] }
  applySettings(options, config, options)
  if (config.requestTimeoutMs !== undefined)
    options.requestTimeoutSeconds = wholeSeconds(config.requestTimeoutMs, 'requestTimeout')
  if (config.maxRequestTimeoutMs !== undefined) {
    options.maxRequestTimeoutSeconds = wholeSeconds(config.maxRequestTimeoutMs, 'maxRequestTimeout')
    const roundZeroMs = (options.requestTimeoutSeconds ?? 1) * 1000
    if (config.maxRequestTimeoutMs < roundZeroMs)
      throw new InputError(
        `maxRequestTimeout (${formatDuration(config.maxRequestTimeoutMs)}) is below requestTimeout (${formatDuration(roundZeroMs)})`,
      )
  }
  options.transitions = mergeTransitions(config, options)
  return options
}

function defaultOptions({ blockTimeMs = DEFAULT_BLOCK_TIME_MS }: NetworkConfig): Omit<QbftOptions, 'transitions'> {
  return {
    blockPeriodSeconds: DEFAULT_BLOCK_TIME_MS / 1000,
    requestTimeoutSeconds: Math.max(1, Math.ceil((2 * blockTimeMs) / 1000)),
  }
}

function mergeTransitions(config: NetworkConfig, options: QbftSettings): QbftTransition[] {
  const inFile = new Map(config.genesis?.qbft?.transitions.map((entry) => [entry.block, entry]))
  const inScenario = new Map(config.transitions?.map((entry) => [entry.block, entry]))
  if (inScenario.size < (config.transitions?.length ?? 0)) throw new InputError('two transitions are at one block')

  let inherited = options
  let periodIsScenarios = config.blockTimeMs !== undefined
  const blocks = [...new Set([...inFile.keys(), ...inScenario.keys()])].sort((a, b) => a - b)
  return blocks.map((block) => {
    const transition: QbftTransition = { block, ...inFile.get(block) }
    if (transition.blockPeriodSeconds !== undefined || transition.blockPeriodMs !== undefined) {
      // The file's author did not know of the scenario's milliseconds, which would outrank these seconds.
      if (periodIsScenarios && inherited.blockPeriodMs) transition.blockPeriodMs ??= 0
      periodIsScenarios = false
    }
    const own = inScenario.get(block)
    if (own) applySettings(transition, own, { ...inherited, ...transition })
    periodIsScenarios ||= own?.blockTimeMs !== undefined
    inherited = { ...inherited, ...transition }
    return transition
  })
}

function applySettings(target: QbftSettings, settings: ConsensusSettings, inForce: QbftSettings): void {
  const { blockTimeMs, emptyBlockPeriodMs, blockReward, beneficiary } = settings
  if (blockTimeMs !== undefined) {
    target.blockPeriodSeconds = Math.max(1, Math.floor(blockTimeMs / 1000))
    // Milliseconds outrank seconds, and last until something sets them to 0.
    if (blockTimeMs % 1000 !== 0) target.blockPeriodMs = blockTimeMs
    else if (inForce.blockPeriodMs) target.blockPeriodMs = 0
  }
  if (emptyBlockPeriodMs !== undefined)
    target.emptyBlockPeriodSeconds = wholeSeconds(emptyBlockPeriodMs, 'emptyBlockPeriod')
  if (blockReward !== undefined) target.blockReward = blockReward
  if (beneficiary !== undefined) target.miningBeneficiary = beneficiary
}

function wholeSeconds(durationMs: number, key: string): number {
  if (durationMs % 1000 !== 0) throw new InputError(`${key} must be whole seconds, not ${formatDuration(durationMs)}`)
  return durationMs / 1000
}
