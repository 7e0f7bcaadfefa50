import { devNull } from 'node:os'
import type { Fork, Genesis } from '../../../base/genesis.ts'
import type { RpcHeader } from '../../history/rpc-objects.ts'
import { isAtLeast } from '../../network/forks.ts'
import { forkOf } from '../fork-rules.ts'
import { hasSystemCalls } from '../system-calls.ts'
import { BLOCK_HASHES } from './system-calls.ts'

/** anvil's name for the same EVM. It has older ones, but without their refund for SELFDESTRUCT. */
const HARDFORKS: Partial<Record<Fork, string>> = {
  london: 'london',
  arrowGlacier: 'london',
  grayGlacier: 'london',
  paris: 'paris',
  shanghai: 'shanghai',
  cancun: 'cancun',
  prague: 'prague',
  osaka: 'osaka',
  bpo1: 'osaka',
  bpo2: 'osaka',
}

/** Why anvil cannot follow the rules of this block, if it cannot. */
export function obstacleAt(genesis: Genesis, header: RpcHeader): string | undefined {
  const fork = forkOf(genesis, header)
  if (!HARDFORKS[fork]) return `anvil matches the forks from london to osaka, and not ${fork}`
  const hasCode = (genesis.alloc.get(BLOCK_HASHES)?.code ?? '0x') !== '0x'
  if (isAtLeast(fork, 'prague') && hasCode && !hasSystemCalls(genesis))
    return `anvil calls the contract at ${BLOCK_HASHES} in each block, and this chain makes no system calls`
  return undefined
}

export function flagsFor(genesis: Genesis, header: RpcHeader): string[] {
  const { chainId, contractSizeLimit } = genesis
  return [
    ...['--hardfork', `${HARDFORKS[forkOf(genesis, header)]}`, '--chain-id', `${chainId}`, '--network', 'ethereum'],
    ...(contractSizeLimit === undefined ? [] : ['--code-size-limit', `${contractSizeLimit}`]),
    ...['--accounts', '0', '--disable-default-create2-deployer', '--no-mining', '--disable-console-log'],
    // Without it, anvil demands the blobs of a blob transaction, and a block has none.
    '--auto-impersonate',
    // It would keep old states in the user's home folder, and make a folder there even for none.
    ...['--prune-history', '4', '--cache-path', devNull, '--no-request-size-limit', '--threads', '2'],
  ]
}
