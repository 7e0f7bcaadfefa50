import type { Hex } from '../../../base/hex.ts'
import type { ChainReader } from '../chain/types.ts'
import { createHeaderVotes } from './header-votes.ts'
import { knownHeader } from './known-header.ts'
import type { Schedule } from './schedule.ts'
import type { Tally } from './tally.ts'
import { createContractReader } from './validator-contract.ts'

/** Who seals the child of a block. Throws `ValidatorContractError` or `UnknownParentError`. */
export type ValidatorSource = (chain: ChainReader, blockHash: Hex) => Promise<Tally>

/** Header votes or the contract, whichever the schedule names for the child. */
export function createValidatorSource(schedule: Schedule): ValidatorSource {
  const tallyAfter = createHeaderVotes(schedule)
  const readContract = createContractReader()
  return async (chain, blockHash) => {
    const { contract } = schedule.at(knownHeader(chain, blockHash).number + 1)
    if (!contract) return tallyAfter(chain, blockHash)
    return { validators: await readContract(chain, blockHash, contract), pending: [] }
  }
}
