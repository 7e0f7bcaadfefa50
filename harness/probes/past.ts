import { messageOf } from '../../base/errors.ts'
import type { PastAnswer, PastQuestion } from '../history/operation-facts.ts'
import type { Devnet } from '../runner/devnet.ts'
import { isFailedCall, RpcAnswerError } from '../runner/errors.ts'
import { PAST_CALLS, questionsOfPast } from './past/questions.ts'
import type { Probe } from './probe.ts'

const BLOCKS_BETWEEN_READINGS = 24
const PRUNING = { lookMs: 100, looksMax: 100 }

/** In a network where any node prunes, asks about old blocks: those nodes as they go, and at the end the archives too. */
export const pastProbe: Probe = {
  check: 'history',
  start(net, signal) {
    const { history } = net
    const readings = new Map<string, Promise<void>>()
    const stopListening = net.journal.listen((entry) => {
      if (entry.type !== 'commit' || entry.number % BLOCKS_BETWEEN_READINGS > 0 || !history.mayPrune(entry.node)) return
      const { node } = entry
      if (readings.has(node)) return
      const reading = read(net, node).finally(() => readings.delete(node))
      readings.set(node, reading)
      net.background(() => reading)
    })
    signal.addEventListener('abort', stopListening)

    return {
      async finish() {
        stopListening()
        if (!history.all('node').some(({ node }) => history.mayPrune(node))) return
        await Promise.all(readings.values())
        const nodes = net.running().filter((node) => !history.lacks(node, 'operations'))
        await Promise.all(nodes.map((node) => read(net, node, { isLast: true })))
      },
    }
  },
}

/** Records nothing of a node that goes down meanwhile: it refuses calls as it stops, and may come back without its data. */
async function read(net: Devnet, node: string, { isLast = false } = {}): Promise<void> {
  const { life } = net.nodes.get(node)
  const height = async () => Number(await net.rpc(node, 'eth_blockNumber'))
  try {
    const head = await height()
    const finalized = net.plan.beacon ? net.observer.finalizedHeightOf(node) : head
    if (isLast) await awaitPruning(net, node)
    const answers = await Promise.all(
      questionsOfPast(net, node, { head, finalized }).map((question) => ask(net, node, question)),
    )
    const usage = isLast ? await net.rpc<Record<string, { records: number }>>(node, 'debug_diskUsage') : undefined
    const records = usage && Object.fromEntries(Object.entries(usage).map(([table, { records }]) => [table, records]))
    const headAfter = await height()
    const now = net.nodes.get(node)
    if (now.life === life && now.status === 'up')
      net.record({ type: 'past', node, head, finalized, headAfter, answers, records })
  } catch (error) {
    if (!isFailedCall(error)) throw error
  }
}

/** Until it takes no more than the chain adds. */
async function awaitPruning(net: Devnet, node: string): Promise<void> {
  type Kept = Record<'state' | 'blocks', { oldestBlock: string }> & { head: { number: string } }
  let backlog = Number.POSITIVE_INFINITY
  for (let looks = 0; looks < PRUNING.looksMax; looks++) {
    const { head, state, blocks } = await net.rpc<Kept>(node, 'eth_capabilities')
    const now = 2 * Number(head.number) - Number(state.oldestBlock) - Number(blocks.oldestBlock)
    if (now >= backlog) return
    backlog = now
    await net.sleep(PRUNING.lookMs)
  }
}

async function ask(net: Devnet, node: string, question: PastQuestion): Promise<PastAnswer> {
  const transaction = net.history.block(question.hash)?.block.transactions.at(-1)?.hash
  const [method, params, gistOf] = PAST_CALLS[question.subject](question, transaction)
  let result: unknown
  try {
    result = await net.rpc(node, method, params)
  } catch (error) {
    if (!(error instanceof RpcAnswerError)) throw error
    return { ...question, refusal: { code: error.code, message: error.message } }
  }
  try {
    return { ...question, gist: result === null ? null : gistOf(result as never) }
  } catch (error) {
    return { ...question, gist: `something malformed (${messageOf(error)})` }
  }
}
