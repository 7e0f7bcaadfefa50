import { FORKS } from '../../../../base/genesis.ts'
import { toWord } from '../../../../base/hex.ts'
import { withSystemContracts } from '../../../../harness/network/system-contracts.ts'
import { verifyWitness } from '../../../../harness/verify/verify-witness.ts'
import { blockToJson } from '../../../../nodes/client/rpc/json/block.ts'
import { witnessMethods } from '../../../../nodes/client/rpc/methods/witnesses.ts'
import { ACCOUNTS, buildNext, forksUpTo, miningRewards, signTransaction, testGenesis } from '../chain/test-chain.ts'
import { withChain } from '../chain/with-chain.ts'

export const isFrom = (first, fork) => FORKS.indexOf(fork) >= FORKS.indexOf(first)
export const addressOfByte = (byte) => `0x${byte.repeat(20)}`
export const storageOf = (slots) => new Map(slots.map((slot) => [toWord(slot), 7n]))

export function rewardOf(fork) {
  if (isFrom('paris', fork)) return 0n
  return (isFrom('constantinople', fork) ? 2n : isFrom('byzantium', fork) ? 3n : 5n) * 10n ** 18n
}

/** A chain by the rules of mainnet under one fork, with the real system contracts, and the oracle beside it. */
export function withWitnesses({ fork = 'prague', alloc = [], header, witnessParts }, body) {
  const difficulty = isFrom('paris', fork) ? 0n : 1n
  const plain = testGenesis({ forks: forksUpTo(fork), qbft: undefined, alloc, header: { difficulty, ...header } })
  const genesis = isFrom('cancun', fork) ? withSystemContracts(plain) : plain
  const rules = { rewards: (block) => miningRewards(block, rewardOf(fork)) }

  return withChain({ ...genesis, rules }, (chain, context) => {
    const methods = witnessMethods({ chain, witnessParts })

    /** Of viem's fields, with the index of an account as `from`. Those that cannot be included are left out. */
    async function build(transactions = [], attributes = {}) {
      const state = chain.stateAt(chain.head().hash)
      const nonces = ACCOUNTS.map(({ address }) => state.account(address).nonce)
      const legacy = isFrom('london', fork) ? {} : { type: 'legacy', chainId: undefined }
      const signing = transactions.map(({ from = 0, ...fields }) =>
        signTransaction(ACCOUNTS[from], { ...legacy, gas: 2_000_000n, nonce: nonces[from]++, ...fields }),
      )
      return buildNext(chain, await Promise.all(signing), { difficulty, ...attributes })
    }

    return body({
      ...context,
      chain,
      methods,
      build,
      async mine(transactions, attributes) {
        const block = await build(transactions, attributes)
        await chain.import(block)
        return block
      },
      witnessOf: (block, mode) => methods.debug_executionWitness([block.hash, mode]),
      verify: (block, witness) =>
        verifyWitness({ block: JSON.parse(JSON.stringify(blockToJson(block, true))), witness, genesis }),
    })
  })
}
