import { InputError } from '../../base/errors.ts'
import { parseScenario } from './load.ts'
import { NODES_MAX } from './node-names.ts'
import type { NetworkConfig, Scenario } from './scenario.ts'
import { duration } from './values.ts'

export type NetworkFlags = Partial<Pick<NetworkConfig, 'consensus' | 'validators' | 'followers'>> & {
  blockTime?: string
}

/** A scenario without steps, of the network that command-line flags describe. Its errors name the flags. */
export function scenarioFromFlags({ consensus, validators = 4, followers = 0, blockTime }: NetworkFlags): Scenario {
  if (validators + followers > NODES_MAX)
    throw new InputError(`${validators + followers} nodes are more than the limit of ${NODES_MAX}`)
  const { data, error } = duration.optional().safeParse(blockTime)
  if (error || data === 0)
    throw new InputError(`--block-time: ${error?.issues[0]?.message ?? 'a block takes at least 1ms'}`)
  return parseScenario(JSON.stringify({ network: { consensus, validators, followers, blockTime }, steps: [] }))
}
