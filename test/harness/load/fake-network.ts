import { parseTransaction } from 'viem'
import { genesisToJson } from '../../../base/genesis-json.ts'
import { fromHex, toQuantity, toWord } from '../../../base/hex.ts'
import { createRandom } from '../../../base/random.ts'
import { LOADS } from '../../../harness/load/index.ts'
import { Traffic } from '../../../harness/load/traffic.ts'
import { RpcAnswerError } from '../../../harness/runner/errors.ts'
import { Journal } from '../../../harness/runner/journal.ts'
import { hashOfPooled } from '../../../nodes/client/pool/sidecar.ts'
import { plan } from '../network/library-vm.ts'

export const BOUND_MS = 5000
export const refuse = (message, code = -32000) => {
  throw new RpcAnswerError({ code, message })
}

/** Nodes v0, v1 and f0 on a virtual clock. They take every transaction, unless a test replaces their `answers`. */
export function fakeNetwork({ seed = 1, ...config } = {}) {
  let nowMs = 0
  const timers = new Set()
  const journal = new Journal({
    nowMs: () => nowMs,
    after(delayMs, callback) {
      const timer = { atMs: nowMs + delayMs, callback }
      timers.add(timer)
      return () => timers.delete(timer)
    },
  })
  const { history } = journal
  const planned = plan({ validators: 2, ...config })
  const down = new Set()
  const heights = new Map()
  const errors = []
  const raws = new Map()
  const answers = { eth_sendRawTransaction: () => {}, eth_estimateGas: () => '0x5208' }
  const net = {
    plan: planned,
    history,
    record: (fact) => journal.record(fact),
    nowMs: () => nowMs,
    sleep: (durationMs, signal) => journal.sleep(durationMs, signal),
    until: (condition, withinMs) => journal.until(condition, withinMs),
    background: (work) => work().catch((error) => errors.push(error)),
    running: () => planned.nodes.map(({ name }) => name).filter((name) => !down.has(name)),
    heightOf: (node) => heights.get(node) ?? history.all('block').length,
    resolve: async (names) => [names].flat().filter((name) => name !== 'down'),
    async rpc(node, method, params) {
      if (method === 'eth_sendRawTransaction') raws.set(hashOfPooled(fromHex(params[0])), params[0])
      return answers[method](node, ...params)
    },
    progressBoundMs: () => BOUND_MS,
    explainStall: async () => ['v0 is in round 3'],
  }
  net.record({ type: 'run', genesis: genesisToJson(planned.genesis), beacon: planned.beacon })
  for (const { name, role, key } of planned.nodes)
    net.record({ type: 'node', node: name, address: role === 'validator' ? key.address : undefined })

  async function drive(work) {
    let isOver = false
    const result = work.finally(() => {
      isOver = true
    })
    result.catch(() => {})
    for (await new Promise(setImmediate); !isOver; await new Promise(setImmediate)) {
      const next = [...timers].reduce((first, timer) => (timer.atMs < first.atMs ? timer : first))
      timers.delete(next)
      nowMs = next.atMs
      next.callback()
    }
    return result
  }

  const traffic = new Traffic(net, createRandom(seed))
  const tries = (outcome) => history.all('submission').filter((entry) => !outcome || entry.outcome === outcome)
  const decode = (hash) => parseTransaction(raws.get(hash))
  return {
    ...{ net, traffic, answers, errors, heights, timers, drive, tries, decode, raws },
    advance: (durationMs) => drive(net.sleep(durationMs)),
    load: ({ kind = 'transfers', tps = 10, ...rest } = {}) =>
      traffic.startLoad({ kind: LOADS.find(({ name }) => name === kind), tps, ...rest }),
    change(node, change) {
      if (change === 'started' || change === 'resumed') down.delete(node)
      else down.add(node)
      net.record({ type: 'lifecycle', node, change })
    },
    /** Records a block with these submissions. A `status` of null leaves its receipts out. */
    mine(submissions, { baseFee = 7n, status = '0x1' } = {}) {
      const number = history.all('block').length + 1
      const transactions = submissions.map(({ hash, from, nonce }) => {
        const { to, value = 0n, data = '0x' } = decode(hash)
        return { hash, from, to, nonce: toQuantity(nonce), value: toQuantity(value), input: data }
      })
      const blockNumber = toQuantity(number)
      const receipts = transactions.map(({ hash }) => ({
        transactionHash: hash,
        status,
        gasUsed: '0x5208',
        blockNumber,
      }))
      const header = { hash: toWord(number), parentHash: toWord(number - 1), baseFeePerGas: toQuantity(baseFee) }
      const block = { ...header, number: blockNumber, transactions }
      net.record({ type: 'block', node: 'v0', block, receipts: status === null ? undefined : receipts })
      net.record({ type: 'commit', node: 'v0', number, hash: header.hash })
    },
  }
}
