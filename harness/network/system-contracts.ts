import type { Fork, Genesis } from '../../base/genesis.ts'
import { type Hex, ZERO_ADDRESS } from '../../base/hex.ts'
import beaconRoots from '../../fixtures/compiled/BeaconRoots.json' with { type: 'json' }
import blockHashes from '../../fixtures/compiled/BlockHashes.json' with { type: 'json' }
import builderDeposits from '../../fixtures/compiled/BuilderDeposits.json' with { type: 'json' }
import builderExits from '../../fixtures/compiled/BuilderExits.json' with { type: 'json' }
import consolidationRequests from '../../fixtures/compiled/ConsolidationRequests.json' with { type: 'json' }
import deposits from '../../fixtures/compiled/Deposits.json' with { type: 'json' }
import withdrawalRequests from '../../fixtures/compiled/WithdrawalRequests.json' with { type: 'json' }
import { type Compiled, contractAccount } from './contract.ts'
import { isAtLeast, newestFork } from './forks.ts'

const DEPOSITS = '0x00000000219ab540356cbb839cbe05303d7705fa'
const WITHDRAWAL_REQUESTS = '0x00000961ef480eb55e80d19ad83579a64c007002'
const CONSOLIDATION_REQUESTS = '0x0000bbddc7ce488642fb579f8b00f3a590007251'

export type RequestContracts = Record<'deposits' | 'withdrawals' | 'consolidations', Hex>

/** Where a chain has them: at the standard addresses, unless its genesis names others. */
export function requestContractsOf(genesis: Genesis): RequestContracts {
  // geth writes the zero address for none.
  const named = (address: Hex | undefined) => (address === ZERO_ADDRESS ? undefined : address)
  return {
    deposits: named(genesis.depositContractAddress) ?? DEPOSITS,
    withdrawals: genesis.withdrawalRequestContractAddress ?? WITHDRAWAL_REQUESTS,
    consolidations: genesis.consolidationRequestContractAddress ?? CONSOLIDATION_REQUESTS,
  }
}

/** Adds each that a fork of this chain will need, where the genesis has no code of its own. */
export function withSystemContracts(genesis: Genesis): Genesis {
  const requests = requestContractsOf(genesis)
  const contracts: [since: Fork, address: Hex, contract: Compiled<string>][] = [
    ['cancun', '0x000f3df6d732807ef1319fb7b8bb8522d0beac02', beaconRoots],
    ['prague', '0x0000f90827f1c53a10cb7a02335b175320002935', blockHashes],
    ['prague', requests.deposits, deposits],
    ['prague', requests.withdrawals, withdrawalRequests],
    ['prague', requests.consolidations, consolidationRequests],
    ['amsterdam', '0x0000bff46984e3725691fa540a8c7589300d8282', builderDeposits],
    ['amsterdam', '0x000064d678505ad48f8ccb093bc65613800e8282', builderExits],
  ]
  const alloc = new Map(genesis.alloc)
  for (const [since, address, contract] of contracts) {
    const { code = '0x', balance = 0n } = alloc.get(address) ?? {}
    if (code === '0x' && isAtLeast(newestFork(genesis), since))
      alloc.set(address, { ...contractAccount(contract), balance })
  }
  // Besu wants them named. Under QBFT naming them is what turns their system calls on.
  const named = genesis.qbft
    ? {}
    : {
        withdrawalRequestContractAddress: requests.withdrawals,
        consolidationRequestContractAddress: requests.consolidations,
      }
  return { ...genesis, ...named, depositContractAddress: requests.deposits, alloc }
}
