import { CannotJudgeError } from '../../base/errors.ts'
import { type Hex, shortHex, toQuantity } from '../../base/hex.ts'
import { Conditions } from '../history/conditions.ts'
import type { History } from '../history/history.ts'
import type { RpcTransaction } from '../history/rpc-objects.ts'
import { encodeCall } from '../network/contract.ts'
import { LOAD_CONTRACTS } from '../network/load-contracts.ts'
import { ExpectationError, NodeUnreachableError, RpcAnswerError } from '../runner/errors.ts'
import type { NetworkAccess } from '../runner/network-access.ts'

const { token } = LOAD_CONTRACTS
const DIFFERENCES_SHOWN_MAX = 10

interface Question {
  subject: string
  method: string
  target: unknown
  implied: bigint
}

/** At one block, every running node serves the token balances that the successful transactions up to it imply. */
export async function auditToken(net: NetworkAccess): Promise<void> {
  const nodes = net.running()
  if (nodes.length === 0) throw new CannotJudgeError('erc20: no node is running to compare balances on')
  const { number, hash } = sharedBlock(net, nodes)
  const questions = questionsAbout(impliedBalances(successfulCalls(net.history, number, hash)))
  // Under proof of stake a number may come to mean another block while the questions are being asked.
  const block = net.plan.beacon && hash ? { blockHash: hash } : toQuantity(number)

  const differences = (await Promise.all(nodes.map((node) => differencesOn(net, node, block, questions)))).flat()
  if (differences.length === 0) return
  const hidden = differences.length - DIFFERENCES_SHOWN_MAX
  throw new ExpectationError(`erc20: the token's state at block ${number} is not what its transactions imply`, {
    details: [...differences.slice(0, DIFFERENCES_SHOWN_MAX), ...(hidden > 0 ? [`and ${hidden} more`] : [])],
  })
}

/** The highest that all these nodes have in their chains. */
function sharedBlock(net: NetworkAccess, nodes: string[]): { number: number; hash?: Hex } {
  const { history } = net
  let number = Math.min(...nodes.map((node) => net.heightOf(node)))
  if (!net.plan.beacon)
    return { number, hash: history.all('commit').findLast((entry) => entry.number === number)?.hash }

  const conditions = Conditions.after(history.entries)
  const below = (hash: Hex | undefined, height: number): Hex | undefined => {
    let block = hash && history.block(hash)?.block
    while (block && Number(block.number) > height) block = history.block(block.parentHash)?.block
    return block?.hash
  }
  let hashes = nodes.map((node) => below(conditions.nodes.get(node)?.head, number))
  for (; number > 0 && new Set(hashes).size > 1; number--) hashes = hashes.map((hash) => below(hash, number - 1))
  return { number, hash: hashes[0] }
}

/** Newest block first, which does not matter to sums. */
function successfulCalls(history: History, height: number, top: Hex | undefined): RpcTransaction[] {
  const calls: RpcTransaction[] = []
  let hash = top
  for (let number = height; number > 0; number--) {
    const entry = hash && history.block(hash)
    if (!entry) throw new CannotJudgeError(`erc20: the history lacks block ${number}`)
    for (const [index, transaction] of entry.block.transactions.entries()) {
      if (transaction.to !== token.address) continue
      const status = entry.receipts?.[index]?.status
      if (status === undefined) throw new CannotJudgeError(`erc20: the history lacks the receipts of block ${number}`)
      if (status === '0x1') calls.push(transaction)
    }
    hash = entry.block.parentHash
  }
  return calls
}

function impliedBalances(calls: RpcTransaction[]): Map<Hex, bigint> {
  const balances = new Map<Hex, bigint>()
  const credit = (holder: Hex, amount: bigint) => balances.set(holder, (balances.get(holder) ?? 0n) + amount)
  for (const { from, value, input } of calls) {
    const word = (index: number) => input.slice(10 + 64 * index, 74 + 64 * index).padEnd(64, '0')
    switch (input.slice(2, 10)) {
      case token.selectors['deposit()']:
        credit(from, BigInt(value))
        break
      case token.selectors['withdraw(uint256)']:
        credit(from, -BigInt(`0x${word(0)}`))
        break
      case token.selectors['transfer(address,uint256)']:
        credit(from, -BigInt(`0x${word(1)}`))
        credit(`0x${word(0).slice(24)}`, BigInt(`0x${word(1)}`))
    }
  }
  return balances
}

function questionsAbout(balances: Map<Hex, bigint>): Question[] {
  const call = (data: Hex) => ({ method: 'eth_call', target: { to: token.address, data } })
  const supply = [...balances.values()].reduce((sum, balance) => sum + balance, 0n)
  return [
    { subject: 'totalSupply()', ...call(encodeCall(token, 'totalSupply()')), implied: supply },
    { subject: "the contract's ether", method: 'eth_getBalance', target: token.address, implied: supply },
    ...[...balances].map(([holder, implied]) => ({
      subject: `balanceOf(${shortHex(holder)})`,
      ...call(encodeCall(token, 'balanceOf(address)', holder)),
      implied,
    })),
  ]
}

async function differencesOn(net: NetworkAccess, node: string, block: unknown, questions: Question[]) {
  const differences: string[] = []
  for (const { subject, method, target, implied } of questions) {
    try {
      const answer = await net.rpc<unknown>(node, method, [target, block])
      const served = typeof answer === 'string' && /^0x[0-9a-f]+$/i.test(answer) ? BigInt(answer) : undefined
      if (served !== implied)
        differences.push(`${node}: ${subject} is ${served ?? JSON.stringify(answer)}, and should be ${implied}`)
    } catch (error) {
      if (error instanceof NodeUnreachableError)
        throw new CannotJudgeError(`erc20: ${node} gave no answer for ${subject}`, { cause: error })
      if (!(error instanceof RpcAnswerError)) throw error
      differences.push(`${node}: asking for ${subject} failed: ${error.message}`)
    }
  }
  return differences
}
