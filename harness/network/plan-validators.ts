import { InputError } from '../../base/errors.ts'
import type { GenesisAccount, QbftOptions, QbftTransition } from '../../base/genesis.ts'
import type { Hex } from '../../base/hex.ts'
import type { NetworkConfig, Transition } from '../scenario/scenario.ts'
import { nodePlan } from './keys.ts'
import type { NodePlan } from './plan.ts'
import { VALIDATOR_CONTRACT_ADDRESS, validatorContractAccount } from './validator-contract.ts'

const VOTE_EPOCH_LENGTH = 30_000
/** Short, since a change through the contract waits for the next epoch. */
const CONTRACT_EPOCH_LENGTH = 8

interface ValidatorPlan {
  qbft: QbftOptions
  /** For block 0's extraData: nobody, if a contract chooses from the start. */
  listed: Hex[]
  /** A validator contract for each address that the chain ever asks. */
  contracts: Map<Hex, GenesisAccount>
}

/** Adds to `timing` how validators are chosen at each block, with the devnet's in place of a genesis file's. */
export function planValidators(config: NetworkConfig, nodes: NodePlan[], timing: QbftOptions): ValidatorPlan {
  const first = addressesOf(nodes.filter(({ role }) => role === 'validator'))
  const { validatorContractAddress: inFile, ...options } = timing
  const home = inFile ?? timing.transitions.map(contractOf).find(Boolean) ?? VALIDATOR_CONTRACT_ADDRESS
  const startsInContract = config.validatorSelection ? config.validatorSelection === 'contract' : inFile !== undefined
  const sets = new Map<Hex, Hex[]>(startsInContract ? [[home, first]] : [])

  let inContract = startsInContract
  const transitions = timing.transitions.map((original) => {
    const transition = { ...original, ...(original.validators && { validators: first }) }
    const own = config.transitions?.find(({ block }) => block === transition.block)
    const named = own && namedValidators(own, nodes)
    if (own?.validatorSelection) {
      transition.validatorSelectionMode = own.validatorSelection === 'votes' ? 'blockheader' : 'contract'
      if (own.validatorSelection === 'contract') transition.validatorContractAddress ??= home
    }
    const contract = contractOf(transition)
    if (transition.validatorSelectionMode) inContract = contract !== undefined

    if (contract) {
      const set = sets.get(contract) ?? named ?? first
      if (named && sets.has(contract)) throw fixedByContract(transition)
      sets.set(contract, set)
      delete transition.validators
    } else if (named) {
      if (inContract) throw fixedByContract(transition)
      transition.validators = named
    } else if (transition.validatorSelectionMode && !transition.validators) {
      throw new InputError(`the transition at block ${transition.block} switches to votes, and needs validators`)
    }
    return transition
  })

  const contractEpoch = config.epochLength ?? CONTRACT_EPOCH_LENGTH
  const everVotes = !startsInContract || transitions.some((entry) => entry.validatorSelectionMode === 'blockheader')
  // A file's epoch governs votes alone, so it has no say in a chain without any.
  const fileEpoch = config.genesis && everVotes ? (timing.epochLength ?? VOTE_EPOCH_LENGTH) : undefined
  return {
    qbft: {
      ...options,
      ...(startsInContract && { validatorContractAddress: home }),
      epochLength: config.epochLength ?? fileEpoch ?? (sets.size > 0 ? contractEpoch : VOTE_EPOCH_LENGTH),
      transitions,
    },
    listed: startsInContract ? [] : first,
    contracts: new Map([...sets].map(([address, set]) => [address, validatorContractAccount(set, contractEpoch)])),
  }
}

/** An address in a transition counts only beside the mode. */
function contractOf(transition: QbftTransition): Hex | undefined {
  return transition.validatorSelectionMode === 'contract' ? transition.validatorContractAddress : undefined
}

function addressesOf(nodes: NodePlan[]): Hex[] {
  return nodes.map(({ key }) => key.address).sort()
}

/** A name may be that of a node that joins later: its key follows from the name. */
function namedValidators({ block, validators }: Transition, nodes: NodePlan[]): Hex[] | undefined {
  if (!validators) return undefined
  const where = `the transition at block ${block}`
  if (validators.length === 0) throw new InputError(`${where} leaves no validator`)
  for (const [index, name] of validators.entries()) {
    if (validators.indexOf(name) < index) throw new InputError(`${where} names ${name} twice`)
    if (nodes.some((node) => node.name === name && node.role !== 'validator'))
      throw new InputError(`${where} names ${name}, a follower, which has no validator key`)
  }
  return addressesOf(validators.map((name) => nodePlan(name, 'validator')))
}

function fixedByContract({ block }: QbftTransition): InputError {
  return new InputError(`the transition at block ${block} cannot set validators: the contract holds the set`, {
    details: ['Change them with join and leave steps, or switch to validatorSelection: votes.'],
  })
}
