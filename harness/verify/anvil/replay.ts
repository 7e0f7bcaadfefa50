import type { Genesis } from '../../../base/genesis.ts'
import type { RpcBlock, RpcHeader, RpcReceipt } from '../../history/rpc-objects.ts'
import { paymentsOf } from '../fees.ts'
import { createRootHasher, isEmpty } from './accounts.ts'
import { type Anvil, startAnvil } from './anvil-process.ts'
import { ANVIL_VERSION } from './find-anvil.ts'
import { flagsFor } from './forks.ts'
import { runPart } from './run-block.ts'
import { hashedHeader, type Stage } from './stage.ts'
import { type Steps, stepThrough } from './step-through.ts'
import { callsSystem } from './system-calls.ts'

export { obstacleAt } from './forks.ts'

const BLOCKHASH_DEPTH = 256

export interface Replayed {
  /** A block that does nothing has only the state root. */
  fields: Pick<RpcHeader, 'stateRoot'> & Partial<Pick<RpcHeader, 'gasUsed' | 'receiptsRoot' | 'logsBloom'>>
  receipts: RpcReceipt[]
  /** For a block that anvil does not match. It costs one run for each transaction. */
  explain(): Promise<Steps>
}

/** One chain on anvil, block after block from the genesis alloc, each on the accounts that anvil left after the last. */
export class Replay {
  readonly #program: string
  readonly #genesis: Genesis
  readonly #rootOf = createRootHasher()
  #base: Pick<Stage, 'ancestors' | 'accounts'>
  #running?: { flags: string; anvil: Anvil }

  constructor(program: string, genesis: Genesis, first: RpcHeader) {
    this.#program = program
    this.#genesis = genesis
    this.#base = { ancestors: [hashedHeader(genesis, first)], accounts: genesis.alloc }
  }

  /** Throws if anvil did not run the block. */
  async next(block: RpcBlock): Promise<Replayed> {
    const genesis = this.#genesis
    const stage = { genesis, block, ...this.#base }
    const { transactions } = block
    const isIdle = transactions.length === 0 && paymentsOf(genesis, block).length === 0 && !callsSystem(genesis, block)
    const anvil = await this.#anvilFor(block)
    const run = isIdle ? undefined : await runPart(anvil, stage, { opens: true, transactions, closes: true })
    const { header, receipts = [], accounts = stage.accounts } = run ?? {}
    this.#base = { accounts, ancestors: [...stage.ancestors, hashedHeader(genesis, block)].slice(-BLOCKHASH_DEPTH) }
    const stateRoot = this.#rootOf(accounts)
    return {
      fields: { stateRoot, ...(header && pickResults(header)) },
      receipts,
      explain: () => explain(anvil, stage, stateRoot !== block.stateRoot),
    }
  }

  async stop(): Promise<void> {
    await this.#running?.anvil.stop()
    this.#running = undefined
  }

  /** An anvil keeps to one fork. */
  async #anvilFor(block: RpcHeader): Promise<Anvil> {
    const flags = flagsFor(this.#genesis, block)
    if (this.#running?.flags === String(flags)) return this.#running.anvil
    await this.stop()
    const anvil = await startAnvil(this.#program, flags)
    this.#running = { flags: String(flags), anvil }
    return anvil
  }
}

function pickResults({ gasUsed, receiptsRoot, logsBloom }: RpcHeader) {
  return { gasUsed, receiptsRoot, logsBloom }
}

async function explain(anvil: Anvil, stage: Stage, isRootWrong: boolean): Promise<Steps> {
  const version = await anvil.call<string>('web3_clientVersion')
  if (version !== `anvil/v${ANVIL_VERSION}`)
    return { doubt: `this is ${version}, which may do more or less around a block than ${ANVIL_VERSION} does` }
  const [empty] = [...stage.accounts].find(([, account]) => isEmpty(account)) ?? []
  if (empty && isRootWrong)
    return { doubt: `the genesis has an empty account, ${empty}, and anvil does not show when that is cleared` }
  return stepThrough(anvil, stage)
}
