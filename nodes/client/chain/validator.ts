import { type Hex, shortHex } from '../../../base/hex.ts'
import type { Execution } from '../execution/block-run.ts'
import { checkBody, checkHeaderFields } from './block-rules.ts'
import { UnknownParentError } from './errors.ts'
import type { Executor } from './executor.ts'
import type { ChainReader, ConsensusRules, HashedBlock, Header, Sealing } from './types.ts'

/** Each throws `InvalidBlockError` for a broken rule. */
export interface Validator {
  /** Every rule. Only the execution can be remembered: blocks that share a hash can differ in seals and bodies. */
  validate(block: HashedBlock, sealing: Sealing): Promise<Execution>
  /** Passes only the one body that the header commits to. */
  checkBody(block: HashedBlock): void
  /** Every other rule, for a sealed block whose body has passed. */
  validateRest(block: HashedBlock): Promise<Execution>
}

export function createValidator(chain: ChainReader, rules: ConsensusRules, executor: Executor): Validator {
  async function checkHeader(header: Header, sealing: Sealing): Promise<void> {
    const parent = parentHeader(chain, header.parentHash)
    checkHeaderFields(header, parent, chain.spec)
    await rules.checkHeader(header, { parent, chain, sealing })
  }

  return {
    async validate(block, sealing) {
      await checkHeader(block.header, sealing)
      checkBody(block, chain.spec)
      rules.checkOmmers?.(block, chain)
      return executor.execute(block, block.hash)
    },
    checkBody: (block) => checkBody(block, chain.spec),
    async validateRest(block) {
      await checkHeader(block.header, 'sealed')
      rules.checkOmmers?.(block, chain)
      return executor.execute(block, block.hash)
    },
  }
}

export function parentHeader(chain: Pick<ChainReader, 'header'>, hash: Hex): Header {
  const header = chain.header(hash)
  if (!header) throw new UnknownParentError(`the parent ${shortHex(hash)} is not in this node's chain`)
  return header
}
