import { keccak256, parseTransaction, recoverTransactionAddress } from 'viem'
import { toQuantity, toWord } from '../../../base/hex.ts'
import { runCheck } from '../../../harness/checks/check.ts'
import { transactions } from '../../../harness/checks/transactions.ts'
import { fakeNetwork } from './fake-network.ts'

export const NODES = ['v0', 'v1', 'f0']

/** The fake network under proof of stake, where a test makes the blocks and moves each node's head. */
export function forkingNetwork({ hasEvents = true, ...config } = {}) {
  const world = fakeNetwork({ consensus: 'pos', ...config })
  const { net, heights, decode, tries } = world
  const parentOf = (block) => net.history.block(block.parentHash)?.block
  const chainOf = (block) => (block ? [...chainOf(parentOf(block)), block] : [])
  const idOf = (block) => ({ number: Number(block.number), hash: block.hash })
  const announce = (node, type, block) =>
    hasEvents && net.record({ type: 'event', node, event: { type, ...idOf(block) } })
  const seen = new Map()

  function asRpc({ hash, from }, parsed = decode(hash)) {
    const { to, data = '0x', blobVersionedHashes, nonce = 0, value = 0n, gas } = parsed
    const { maxFeePerGas = parsed.gasPrice, maxFeePerBlobGas = 0n } = parsed
    const quantities = Object.entries({ nonce, value, gas, maxFeePerGas, maxFeePerBlobGas })
    const fields = Object.fromEntries(quantities.map(([key, quantity]) => [key, toQuantity(quantity)]))
    return { hash, from, to, input: data, blobVersionedHashes, ...fields }
  }

  /** Records a block that is no node's head yet, of submissions or of transactions as RPC gives them. */
  function block(parent, included = [], fields = {}) {
    const hash = toWord(net.history.all('block').length + 1)
    const number = toQuantity(parent ? Number(parent.number) + 1 : 0)
    const header = { hash, number, parentHash: parent?.hash ?? toWord(0), timestamp: '0x0', baseFeePerGas: '0x7' }
    const made = { ...header, ...fields, transactions: included.map((each) => (each.input ? each : asRpc(each))) }
    const receipts = included.map((each) => ({ transactionHash: each.hash, blockHash: hash, status: '0x1' }))
    net.record({ type: 'block', node: 'v0', block: made, receipts })
    return made
  }

  /** What the observer records when it finds a node on this head. */
  function observe(node, head) {
    const [before, after] = [chainOf(seen.get(node)), chainOf(head)]
    const shared = after.filter((each) => before.includes(each)).length
    if (shared < before.length)
      net.record({ type: 'reorg', node, ancestor: idOf(after[shared - 1]), depth: before.length - shared })
    seen.set(node, head)
    heights.set(node, Number(head.number))
    for (const each of after.slice(shared)) net.record({ type: 'commit', node, ...idOf(each) })
  }

  function start(node, recovered = seen.get(node)) {
    world.change(node, 'started')
    announce(node, 'recovered', recovered)
    net.record({ type: 'ready', node })
  }

  const genesis = block()
  for (const node of NODES) {
    seen.set(node, genesis)
    start(node)
  }

  return {
    ...{ ...world, genesis, block, observe, start, announce, asRpc },
    moveTo(head, nodes = NODES) {
      for (const node of nodes) {
        announce(node, 'head', head)
        observe(node, head)
      }
      return head
    },
    finalize: (final) => net.record({ type: 'checkpoints', node: 'v0', finalized: idOf(final) }),
    /** Gives the submissions of a load that has run to its end. */
    async sendLoad(order) {
      const before = tries().length
      world.load(order)
      await world.drive(world.traffic.stop())
      return tries().slice(before)
    },
    async resend() {
      const before = tries().length
      await world.drive(world.traffic.resend())
      return tries().slice(before)
    },
    async replace(submission) {
      const raw = world.traffic.replacementFor(submission.input ? submission : asRpc(submission))
      const from = (await recoverTransactionAddress({ serializedTransaction: raw })).toLowerCase()
      world.raws.set(keccak256(raw), raw)
      return asRpc({ hash: keccak256(raw), from }, parseTransaction(raw))
    },
    /** What the `transactions` check says if the run ends now. */
    async verdict() {
      net.record({ type: 'settle', phase: 'drained' })
      const { verdict, violations, reason } = await runCheck(transactions, net.history)
      return violations[0]?.message ?? reason ?? verdict
    },
  }
}
