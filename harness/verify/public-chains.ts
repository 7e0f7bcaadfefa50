import { type ChainConfig, Hoodi, Mainnet, Sepolia } from '@ethereumjs/common'
import { FORKS, type ForkActivation, type Genesis } from '../../base/genesis.ts'
import { parseGenesis } from '../../base/genesis-json.ts'

const CONFIGS = new Map([
  ['mainnet', Mainnet],
  ['sepolia', Sepolia],
  ['hoodi', Hoodi],
])

export const PUBLIC_CHAINS = [...CONFIGS.keys()]

/** The rules of a public chain. Its block 0 and its alloc are left out. */
export function publicChain(name: string): Genesis | undefined {
  const config = CONFIGS.get(name.toLowerCase())
  if (!config) return undefined
  const { chainId, depositContractAddress, genesis } = config
  const rules = parseGenesis({
    config: { chainId, depositContractAddress },
    gasLimit: genesis.gasLimit,
    timestamp: genesis.timestamp,
  })
  return { ...rules, forks: forksOf(config) }
}

function forksOf({ hardforks }: ChainConfig): ForkActivation[] {
  return FORKS.flatMap((fork): ForkActivation[] => {
    const { block = null, timestamp } = hardforks.find(({ name }) => name === fork) ?? {}
    if (timestamp !== undefined) return [{ fork, timestamp: BigInt(timestamp) }]
    return block === null ? [] : [{ fork, block }]
  })
}

/** This one block moves balances by decree, from a list of accounts that the oracle does not have. */
export function isDaoFork({ chainId }: Genesis, number: number): boolean {
  return chainId === BigInt(Mainnet.chainId) && number === Mainnet.hardforks.find(({ name }) => name === 'dao')?.block
}
