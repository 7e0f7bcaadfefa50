import type { QbftOptions, QbftSettings, QbftTransition } from '../genesis.ts'
import type { Hex } from '../hex.ts'
import {
  address,
  defined,
  jsonInteger,
  listOf,
  mismatch,
  positive,
  type Reader,
  refusal,
  type Section,
  section,
  uint64,
  uint256,
  whole,
} from './section.ts'

/** Undefined for a chain without QBFT. Refuses what would be taken for a chain that it is not. */
export function readQbft(config: Section): QbftOptions | undefined {
  refuseOtherConsensus(config)
  const qbft = config.optional('qbft', section)
  if (!qbft) return undefined
  if (qbft.optional('startblock', whole))
    throw refusal(qbft.pathOf('startblock'), 'a chain that migrates from IBFT is not supported')
  return defined({
    ...readSettings(qbft),
    requestTimeoutSeconds: qbft.optional('requesttimeoutseconds', positive),
    // GoQuorum writes 0 for no cap of its own.
    maxRequestTimeoutSeconds: qbft.optional('maxrequesttimeoutseconds', whole) || undefined,
    epochLength: qbft.optional('epochlength', positive),
    transitions: config.optional('transitions', transitions) ?? [],
  })
}

function refuseOtherConsensus(config: Section): void {
  const others = [
    { key: 'ibft2', name: 'IBFT 2.0', inUse: true },
    { key: 'ibft', name: 'IBFT 1.0', inUse: true },
    // A file for both Besu and GoQuorum has this section beside `qbft`.
    { key: 'istanbul', name: "GoQuorum's Istanbul", inUse: !config.has('qbft') },
    // Clique never seals a block of a chain that is born merged.
    { key: 'clique', name: 'Clique', inUse: config.optional('terminalTotalDifficulty', uint256) !== 0n },
  ]
  for (const { key, name, inUse } of others) {
    if (inUse && config.has(key))
      throw refusal(config.pathOf(key), `${name} consensus is not supported`, [
        'A QBFT chain has a config.qbft section in its place.',
      ])
  }
}

const beneficiary: Reader<Hex | null> = (value, path) =>
  typeof value === 'string' && value.trim() === '' ? null : address(value, path)

function readSettings(from: Section): QbftSettings {
  return {
    blockPeriodSeconds: from.optional('blockperiodseconds', positive),
    blockPeriodMs: from.optional('xblockperiodmilliseconds', whole),
    emptyBlockPeriodSeconds:
      from.optional('emptyblockperiodseconds', whole) ?? from.optional('xemptyblockperiodseconds', whole),
    blockReward: from.optional('blockreward', uint256),
    miningBeneficiary: from.optional('miningbeneficiary', beneficiary),
    perTxGasLimit: from.optional('pertxgaslimit', uint64),
    validatorContractAddress: from.optional('validatorcontractaddress', address),
  }
}

const selectionMode: Reader<QbftTransition['validatorSelectionMode']> = (value, path) => {
  const mode = typeof value === 'string' ? value.toLowerCase() : undefined
  if (mode !== 'blockheader' && mode !== 'contract') throw mismatch(path, '"blockheader" or "contract"', value)
  return mode
}

const transition: Reader<QbftTransition> = (value, path) => {
  const entry = section(value, path)
  const block = entry.required('block', positive)
  const settings = readSettings(entry)
  const mode = entry.optional('validatorselectionmode', selectionMode)
  const validators = entry.optional('validators', listOf(address))
  if (mode === 'contract' && !settings.validatorContractAddress)
    throw refusal(path, 'a switch to contract mode needs a validatorcontractaddress in the same entry')
  if (!validators?.length && (mode === 'blockheader' || (validators && mode !== 'contract')))
    throw refusal(entry.pathOf('validators'), 'expected at least one validator')
  if (validators && new Set(validators).size < validators.length)
    throw refusal(entry.pathOf('validators'), 'a validator is listed twice')
  return defined({
    block,
    ...settings,
    validators: validators?.length ? validators : undefined,
    validatorSelectionMode: mode,
  })
}

const transitions: Reader<QbftTransition[]> = (value, path) => {
  if (Array.isArray(value)) {
    if (value.length === 0) return []
    throw refusal(path, "GoQuorum's flat list of transitions is not supported", [
      'Write them as Besu does: "transitions": { "qbft": [{ "block": 100, … }] }',
    ])
  }
  const byConsensus = section(value, path)
  const sorted = (byConsensus.optional('qbft', listOf(transition)) ?? []).sort((a, b) => a.block - b.block)
  const repeated = sorted.find(({ block }, index) => block === sorted[index - 1]?.block)
  if (repeated) throw refusal(byConsensus.pathOf('qbft'), `two transitions are at block ${repeated.block}`)
  return sorted
}

/** The members `qbft` and `transitions` of `config`. */
export function qbftToJson(qbft: QbftOptions): object {
  const entries = qbft.transitions.map((entry) =>
    defined({
      block: entry.block,
      ...settingsToJson(entry),
      validatorselectionmode: entry.validatorSelectionMode,
      validators: entry.validators,
    }),
  )
  return {
    qbft: defined({
      ...settingsToJson(qbft),
      requesttimeoutseconds: qbft.requestTimeoutSeconds,
      maxrequesttimeoutseconds: qbft.maxRequestTimeoutSeconds,
      epochlength: qbft.epochLength,
    }),
    transitions: entries.length > 0 ? { qbft: entries } : undefined,
  }
}

function settingsToJson(settings: QbftSettings): object {
  return {
    blockperiodseconds: settings.blockPeriodSeconds,
    xblockperiodmilliseconds: settings.blockPeriodMs,
    // Older Besu reads only the second spelling, and newer only the first.
    emptyblockperiodseconds: settings.emptyBlockPeriodSeconds,
    xemptyblockperiodseconds: settings.emptyBlockPeriodSeconds,
    blockreward: settings.blockReward?.toString(),
    miningbeneficiary: settings.miningBeneficiary === null ? '' : settings.miningBeneficiary,
    pertxgaslimit: settings.perTxGasLimit === undefined ? undefined : jsonInteger(settings.perTxGasLimit),
    validatorcontractaddress: settings.validatorContractAddress,
  }
}
