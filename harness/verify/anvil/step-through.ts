import { shortHex } from '../../../base/hex.ts'
import type { RpcHeader, RpcTransaction } from '../../history/rpc-objects.ts'
import { isAtLeast } from '../../network/forks.ts'
import type { BlockWrites } from '../block-writes.ts'
import { libraryHeader } from '../fees.ts'
import { commonOf, forkOf } from '../fork-rules.ts'
import { type Accounts, writesBetween } from './accounts.ts'
import type { Anvil } from './anvil-process.ts'
import { type Part, type Run, runPart } from './run-block.ts'
import type { Stage } from './stage.ts'

const OPCODES = { PREVRANDAO: 0x44, DIFFICULTY: 0x44, GASLIMIT: 0x45, BLOBBASEFEE: 0x4a }
type Opcode = keyof typeof OPCODES

const OPCODE_TRACER =
  '{ seen: {}, step(log) { this.seen[log.op.toNumber()] = true }, fault() {}, result() { return this.seen } }'

/** What each step of a block wrote on anvil, or why anvil is no judge of the block. */
export type Steps = { writes: BlockWrites } | { doubt: string }

/**
 * Runs a block again, each step on its own and in the context of the whole. anvil's diff tracer would be quicker, but
 * takes the blob base fee to be 1.
 */
export async function stepThrough(anvil: Anvil, stage: Stage): Promise<Steps> {
  const parts: Part[] = [
    { opens: true, transactions: [] },
    ...stage.block.transactions.map((transaction) => ({ transactions: [transaction] })),
    { transactions: [], closes: true },
  ]
  const writes: BlockWrites = []
  let { accounts } = stage
  for (const part of parts) {
    const run = await runPart(anvil, { ...stage, accounts }, part)
    const [transaction] = part.transactions
    const doubt = transaction && (await doubtAbout(anvil, { ...stage, accounts }, transaction, run))
    if (doubt) return { doubt: `transaction ${writes.length - 1} (${shortHex(transaction.hash)}) ${doubt}` }
    writes.push(writesBetween(accounts, run.accounts))
    accounts = run.accounts
  }
  return { writes }
}

async function doubtAbout(anvil: Anvil, stage: Stage, transaction: RpcTransaction, run: Run) {
  if (transaction.authorizationList?.length && delegatesNewAccount(stage.accounts, run.accounts))
    return 'delegates an account that does not exist yet, for which anvil wrongly refunds 12,500 gas'
  const wrong = wrongOpcodes(stage, run.header)
  if (transaction.blobVersionedHashes?.length && wrong.includes('BLOBBASEFEE'))
    return "pays for blobs, and anvil cannot be given this chain's blob schedule"
  const seen = await anvil.call<Record<number, true>>('debug_traceTransaction', transaction.hash, {
    tracer: OPCODE_TRACER,
  })
  const opcode = wrong.find((name) => seen[OPCODES[name]])
  return opcode && `runs ${opcode}, whose value anvil cannot be given`
}

/** To anvil every account exists. */
function delegatesNewAccount(before: Accounts, after: Accounts): boolean {
  return [...after].some(
    ([address, { nonce, code }]) =>
      !before.has(address) && nonce > 0n && (code === '0x' || code.startsWith('0xef0100')),
  )
}

function wrongOpcodes({ genesis, block }: Stage, mined: RpcHeader): Opcode[] {
  const fork = forkOf(genesis, block)
  const blobFeeOf = (header: RpcHeader, rules: typeof genesis, at = fork) =>
    libraryHeader(header, commonOf(rules, at)).getBlobGasPrice()
  const isWrong: Record<Opcode, boolean> = {
    PREVRANDAO: isAtLeast(fork, 'paris'),
    DIFFICULTY: mined.difficulty !== block.difficulty,
    GASLIMIT: mined.gasLimit !== block.gasLimit,
    BLOBBASEFEE:
      isAtLeast(fork, 'cancun') &&
      blobFeeOf(block, genesis) !==
        blobFeeOf(mined, { ...genesis, blobSchedule: {} }, isAtLeast(fork, 'prague') ? 'prague' : 'cancun'),
  }
  return (Object.keys(OPCODES) as Opcode[]).filter((name) => isWrong[name])
}
