import {
  type Account,
  createClient,
  custom,
  defineChain,
  type PublicActions,
  publicActions,
  RpcRequestError,
  TransactionReceiptNotFoundError,
  walletActions,
} from 'viem'
import { type PrivateKeyAccount, privateKeyToAccount } from 'viem/accounts'
import { formatDuration } from '../../base/duration.ts'
import { shortHex, toHex } from '../../base/hex.ts'
import { fundedAccounts } from '../network/keys.ts'
import type { Devnet } from '../runner/devnet.ts'
import { ExpectationError, NodeUnreachableError, RpcAnswerError } from '../runner/errors.ts'
import { awaitSpread } from './spread.ts'
import type { NodeClient } from './types.ts'

const POLLING_MS = 100
let accounts: PrivateKeyAccount[] | undefined

/** `$account0` to `$account9`. */
export function viemAccounts(): PrivateKeyAccount[] {
  accounts ??= fundedAccounts().map(({ privateKey }) => privateKeyToAccount(toHex(privateKey)))
  return accounts
}

interface ClientOptions {
  /** By default, at each call, the running node with the most blocks. */
  node?: string
  account?: Account
  /** Lets the network's time pass while the work is under way. Within a step it does so anyway. */
  drive?<T>(work: () => Promise<T>): Promise<T>
}

/** Its calls go through the runtime, so that in the simulator they are part of the seeded run. */
export function nodeClient(
  net: Devnet,
  { node, account = viemAccounts()[0], drive = (work) => work() }: ClientOptions,
): NodeClient {
  if (node !== undefined && !net.isGateway(node)) net.nodes.get(node)
  const nativeCurrency = { name: 'Ether', symbol: 'ETH', decimals: 18 }
  const chain = defineChain({
    id: Number(net.plan.genesis.chainId),
    name: 'chainquake',
    nativeCurrency,
    rpcUrls: { default: { http: [] } },
  })

  async function request(body: { method: string; params?: unknown[] }): Promise<unknown> {
    const target = node ?? net.leader()
    if (target === undefined) throw new NodeUnreachableError(`no node is running to answer ${body.method}`)
    try {
      return await drive(() => net[node === undefined ? 'rpc' : 'call'](target, body.method, body.params))
    } catch (error) {
      if (!(error instanceof RpcAnswerError)) throw error
      throw new RpcRequestError({
        body,
        error: { code: error.code, message: error.message, data: error.data },
        url: target,
      })
    }
  }

  // viem's retries and its cache go by real time.
  const client = createClient({
    chain,
    account,
    transport: custom({ request }, { retryCount: 0 }),
    cacheTime: 0,
    pollingInterval: POLLING_MS,
  })
    .extend(publicActions)
    .extend(walletActions)

  /** viem's own polls in real time, in which a simulation stands still. */
  const waitForTransactionReceipt: PublicActions['waitForTransactionReceipt'] = async ({
    hash,
    confirmations = 1,
    timeout,
  }) => {
    const withinMs = timeout ?? (1 + confirmations) * net.progressBoundMs()
    for (const deadlineMs = net.nowMs() + withinMs; net.nowMs() < deadlineMs; ) {
      const receipt = await client.getTransactionReceipt({ hash }).catch((error) => {
        if (!(error instanceof TransactionReceiptNotFoundError)) throw error
      })
      if (receipt && (await client.getBlockNumber()) - receipt.blockNumber + 1n >= confirmations) {
        await drive(() => net.refresh().then(() => awaitSpread(net, receipt.blockHash)))
        return receipt
      }
      await drive(() => net.nextChange(Math.max(1, Math.ceil(deadlineMs - net.nowMs()))))
    }
    throw new ExpectationError(`transaction ${shortHex(hash)} had no receipt within ${formatDuration(withinMs)}`)
  }
  return client.extend(() => ({ waitForTransactionReceipt })) as NodeClient
}
