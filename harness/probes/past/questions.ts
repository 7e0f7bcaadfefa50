import { type Hex, toQuantity, toWord } from '../../../base/hex.ts'
import { RETENTION_MIN } from '../../../base/retention.ts'
import { gistOfBlock, gistOfReceipts, type PastQuestion, type PastSubject } from '../../history/operation-facts.ts'
import type { RpcBlock } from '../../history/rpc-objects.ts'
import type { Devnet } from '../../runner/devnet.ts'

/** Each call, and what is kept of its answer. */
export const PAST_CALLS: Record<
  PastSubject,
  (question: PastQuestion, transaction?: Hex) => [string, unknown[], (result: never) => string]
> = {
  header: ({ number }) => ['eth_getHeaderByNumber', [toQuantity(number)], ({ hash }: RpcBlock) => hash],
  block: ({ number }) => ['eth_getBlockByNumber', [toQuantity(number), false], gistOfBlock],
  'block by hash': ({ hash }) => ['eth_getBlockByHash', [hash, false], gistOfBlock],
  receipts: ({ number }) => ['eth_getBlockReceipts', [toQuantity(number)], gistOfReceipts],
  logs: ({ number }) => [
    'eth_getLogs',
    [{ fromBlock: toQuantity(number), toBlock: toQuantity(number) }],
    ({ length }: unknown[]) => `${length} logs`,
  ],
  transaction: (_, hash) => ['eth_getTransactionByHash', [hash], ({ blockHash }: { blockHash: Hex }) => `${blockHash}`],
  receipt: (_, hash) => ['eth_getTransactionReceipt', [hash], ({ blockHash }: { blockHash: Hex }) => `${blockHash}`],
  balance: ({ address, number }) => ['eth_getBalance', [address, toQuantity(number)], decimal],
  nonce: ({ address, hash }) => ['eth_getTransactionCount', [address, { blockHash: hash }], decimal],
  storage: ({ address, slot, number }) => ['eth_getStorageAt', [address, slot, toQuantity(number)], decimal],
}

function decimal(value: Hex): string {
  return `${BigInt(value)}`
}

/** About finalized blocks: at the edges of the node's windows, far behind them, and where there are transactions. */
export function questionsOfPast(
  { history, observer }: Devnet,
  node: string,
  at: { head: number; finalized: number },
): PastQuestion[] {
  const { retention } = history.node(node) ?? {}
  const blockAt = (number: number) => history.block(observer.hashAt(node, number) ?? '0x')?.block
  const newest = Math.min(at.finalized, observer.finalizedHeightOf(node))
  const edges = [retention?.state, retention?.blocks].flatMap((window) =>
    window ? [0, 1, 3, -RETENTION_MIN].map((offset) => Math.min(at.head - window, newest) + offset) : [],
  )
  const busy = Array.from({ length: newest }, (_, index) => index + 1).filter(
    (number) => blockAt(number)?.transactions.length,
  )
  const numbers = new Set([1, newest, ...edges, busy[0], busy[busy.length >> 1], busy.at(-1)])
  // One that was written last is the likeliest to have had other values before.
  const [owner, slot] =
    history
      .all('access-list')
      .flatMap(({ writes }) =>
        Object.entries(writes).flatMap(([address, list]) => list.map(([, field]) => [address, field] as const)),
      )
      .findLast(([, field]) => field.startsWith('0x')) ?? []

  return [...numbers].flatMap((number = 0) => {
    const block = number >= 1 && number <= newest ? blockAt(number) : undefined
    if (!block) return []
    const about = (subjects: PastSubject[], more?: Partial<PastQuestion>) =>
      subjects.map((subject) => ({ subject, number, hash: block.hash, ...more }))
    return [
      ...about(['header', 'block', 'block by hash', 'receipts', 'logs']),
      ...about(block.transactions.length > 0 ? ['transaction', 'receipt'] : []),
      ...about(['balance', 'nonce'], { address: block.transactions[0]?.from ?? block.miner }),
      ...about(owner && slot ? ['storage'] : [], { address: owner as Hex, slot: slot && toWord(BigInt(slot)) }),
    ]
  })
}
