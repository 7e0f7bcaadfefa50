import type { Hex } from '../../base/hex.ts'
import type { Devnet } from '../runner/devnet.ts'

/**
 * Why a `reorg` step cannot be done, if it cannot. `able` counts the validators that are running on a disk that takes
 * writes. The last votes of the others stay on the old branch, and have to be outweighed.
 */
export function reorgObstacle({ validators, able }: { validators: number; able: number }): string | undefined {
  if (2 * able > validators) return undefined
  return `a reorg needs the votes of more than half the validators, and ${able} of ${validators} can vote`
}

/** The nodes that can take a new block. */
export function ableNodes(net: Devnet): string[] {
  return net.running().filter((node) => net.nodes.get(node).diskFault?.kind !== 'failing')
}

export function ableValidators(net: Devnet, validators: readonly Hex[]): string[] {
  return ableNodes(net).filter((node) => validators.includes(net.nodes.get(node).plan.key.address))
}
