import type { Genesis } from '../../base/genesis.ts'
import type { Hex } from '../../base/hex.ts'
import { type QbftHeader, readQbftHeader, signersOf, type Vote } from './qbft-header.ts'
import type { HeaderInput } from './qbft-input.ts'
import {
  coinbaseFaults,
  constantFaults,
  contractModeFaults,
  hashFaults,
  linkFaults,
  listFaults,
  sealFaults,
  timestampFaults,
} from './qbft-rules.ts'
import { ascending, qbftSettingsAt, quorumOf } from './qbft-schedule.ts'
import { type RangeTally, tallyForChild, tallyFromGenesis } from './qbft-succession.ts'
import { freshTally } from './qbft-tally.ts'
import { MalformedError, orMalformed } from './rlp-reader.ts'

export interface RangeOptions {
  /** Gives the epochs, the transitions, the block period and the set of block 1. */
  genesis?: Genesis
  /** The set of every header in contract mode, and the set that the first header must list otherwise. */
  validators?: Hex[]
}

export interface HeaderFinding {
  type: 'header'
  number: number
  /** Absent if the extraData could not be read. */
  facts?: HeaderFacts
  faults: string[]
  /** Why the header could not be judged in full. */
  doubt?: string
}

interface HeaderFacts {
  hash: Hex
  sealHash: Hex
  parentHash: Hex
  coinbase: Hex
  timestamp: number
  fieldCount: number
  vanity: Hex
  /** As the header lists them. */
  validators: Hex[]
  vote: Vote | null
  round: number
  signers: (Hex | null)[]
  /** Of the set that the seals were judged by. */
  quorum?: number
}

/** The header before, with the tally that held for it unless it was in contract mode. */
interface Previous {
  number: number
  header?: QbftHeader
  tally?: RangeTally
}

interface SetFinding {
  validators?: Hex[]
  tally?: RangeTally
  faults: string[]
  doubt?: string
}

const inFull = (address: Hex) => address

/** Gives a function that judges consecutive headers, each against the one that it was given before. */
export function createRangeJudge(options: RangeOptions): (input: HeaderInput) => HeaderFinding {
  let last: Previous | undefined

  return ({ header: fields, statedHash }) => {
    const { number } = fields
    const previous = last
    const faults = previous ? linkFaults(fields, { number: previous.number, hash: previous.header?.hash }) : []
    const header = orMalformed(() => readQbftHeader(fields))
    if (header instanceof MalformedError) {
      last = { number }
      return { type: 'header', number, faults: [...faults, `is not a QBFT header: ${header.message}`] }
    }

    const { validators, tally, doubt, faults: setFaults } = judgeSet(header, previous, options)
    const signers = number === 0 ? [] : signersOf(header)
    faults.push(...hashFaults(header, statedHash), ...setFaults)
    if (number > 0) faults.push(...constantFaults(header))
    if (validators)
      faults.push(...coinbaseFaults(header, validators, inFull), ...sealFaults(signers, validators, inFull))
    if (options.genesis && previous?.header) {
      const { blockPeriodMs } = qbftSettingsAt(options.genesis, number)
      faults.push(...timestampFaults(header, previous.header.timestamp, blockPeriodMs))
    }
    last = { number, header, tally }
    return { type: 'header', number, facts: factsOf(header, signers, validators), faults, doubt }
  }
}

/** Who had to seal this header, and whether its list says so. Nobody seals block 0. */
function judgeSet(header: QbftHeader, previous: Previous | undefined, options: RangeOptions): SetFinding {
  const { genesis } = options
  const listed = header.extra.validators
  const given = options.validators && ascending(options.validators)
  const isContractMode = genesis ? qbftSettingsAt(genesis, header.number).contract !== undefined : listed.length === 0

  if (header.number === 0) {
    const isOther = genesis && genesis.header.extraData !== header.extraData
    const tally = isContractMode ? undefined : { ...freshTally(listed), missesVotes: false }
    return { tally, faults: isOther ? ['has another extraData than the genesis file'] : [] }
  }
  if (isContractMode) {
    const doubt = 'a contract chooses its validators, and headers do not show them: name them with --validators'
    return { validators: given, faults: contractModeFaults(header.extra), doubt: given ? undefined : doubt }
  }

  const derived = derivedTally(header, previous, genesis)
  const trusted = previous?.header && previous.number > 0 ? undefined : given
  const tally = derived ?? { ...freshTally(trusted ?? listed), missesVotes: true }
  const faults = listFaults(header.extra, tally.validators, inFull)
  if (trusted && faults.length === 0) faults.push(...listFaults(header.extra, trusted, inFull))
  const doubt = !derived && previous?.header ? 'its validators come from a transition: give --genesis' : undefined
  return { validators: tally.validators, tally, faults, doubt }
}

function derivedTally(header: QbftHeader, previous: Previous | undefined, genesis?: Genesis): RangeTally | undefined {
  const laidDown = genesis && tallyFromGenesis(genesis, header.number)
  if (laidDown || !previous?.header || !previous.tally) return laidDown
  const epochLength = genesis && qbftSettingsAt(genesis, previous.number).epochLength
  return tallyForChild(previous.tally, previous.header, header.extra.validators, epochLength)
}

function factsOf(header: QbftHeader, signers: (Hex | undefined)[], sealers: Hex[] | undefined): HeaderFacts {
  const { hash, sealHash, parentHash, coinbase, extra } = header
  return {
    hash,
    sealHash,
    parentHash,
    coinbase,
    timestamp: Number(header.timestamp),
    fieldCount: header.fields.length,
    vanity: extra.vanity,
    validators: extra.validators,
    vote: extra.vote ?? null,
    round: extra.round,
    signers: signers.map((signer) => signer ?? null),
    quorum: sealers && quorumOf(sealers.length),
  }
}
