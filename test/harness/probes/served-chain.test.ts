import { describe, expect, it } from 'vitest'
import { toQuantity, toWord } from '../../../base/hex.ts'
import { startClient } from '../../../nodes/client/client.ts'
import { checkNamed, objections, simulate } from '../../simulate.ts'

const OTHER_CHECKS_OFF = { 'state-root': false, 'witness-completeness': false, 'value-conservation': false }
const logs = { load: { kind: 'logs', tps: 6 } }
const reorg = (options) => ({
  network: { consensus: 'pos', validators: 2, epochLength: 4, fork: 'shanghai' },
  checks: OTHER_CHECKS_OFF,
  steps: [logs, { wait: { blocks: 3 } }, { reorg: { depth: 3, winner: 'shorter', ...options } }, 'stopLoad'],
})
const crash = {
  network: { validators: 1, blockTime: '500ms' },
  checks: OTHER_CHECKS_OFF,
  steps: [logs, { wait: { blocks: 3 } }, { crash: 'v0' }, { restart: 'v0' }, 'stopLoad', { wait: { blocks: 1 } }],
}

/**
 * A client whose answers pass through what `liarFor` makes in each life. That gets the head at the start, and then each
 * method, its first parameter and its honest result. It gives another result, or throws the error to answer with.
 */
const withLiar = (liarFor) => async (host, config) => {
  const client = await startClient(host, config)
  const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'eth_getBlockByNumber', params: ['latest', false] })
  const lie = liarFor(JSON.parse(await client.rpc.handle(body)).result)
  async function handle(request) {
    const { id, method, params } = JSON.parse(request)
    const response = JSON.parse(await client.rpc.handle(request))
    if (response.error) return JSON.stringify(response)
    try {
      return JSON.stringify({ ...response, result: lie(method, params[0], response.result) })
    } catch (error) {
      return JSON.stringify({ jsonrpc: '2.0', id, error })
    }
  }
  return { ...client, rpc: { handle } }
}

async function judged(scenario, liarFor) {
  const { result } = await simulate(scenario, { start: withLiar(liarFor) })
  const { verdict, violations, reason } = checkNamed(result, 'rpc-consistency')
  return { verdict, text: [...violations.map(({ message }) => message), reason].join('\n') }
}

const failure = (...patterns) => ({
  verdict: 'fail',
  text: expect.toSatisfy((text) => patterns.every((pattern) => pattern.test(text)), `matching ${patterns.join(' ')}`),
})

/** Remembers the first block that a node showed at each height. */
function firstBlocks() {
  const blocks = new Map()
  const note = (method, result) => {
    if (method === 'eth_getBlockByNumber' && result && !blocks.has(result.number)) blocks.set(result.number, result)
  }
  return { blocks, note }
}

describe('rpc-consistency, on simulated nodes', () => {
  it('passes a reorg to a shorter branch, and has read the heights above it and heard the removals', async () => {
    const { result, history } = await simulate(reorg({ transactions: 'replaced' }))
    expect(objections(result)).toEqual([])
    expect(checkNamed(result, 'rpc-consistency')).toMatchObject({
      verdict: 'pass',
      figures: [{ name: 'removed logs' }],
    })
    for (const { node, ancestor, depth, atMs } of history.all('reorg')) {
      const { exchanges } = history.all('served').find((reading) => reading.node === node && reading.atMs > atMs)
      expect(exchanges).toContainEqual({ subject: 'block by number', number: ancestor.number + depth, result: null })
    }
  })

  it('catches abandoned blocks that stay above the head', async () => {
    const verdict = await judged(reorg(), () => {
      const { blocks, note } = firstBlocks()
      return (method, number, result) => {
        note(method, result)
        return method === 'eth_getBlockByNumber' ? (result ?? blocks.get(number) ?? null) : result
      }
    })
    expect(verdict).toMatchObject(failure(/v\d, asked for block \d+ by number, answers with block .* above its head/))
  })

  it('catches log queries that miss a replacement, and receipts that are numbered on from the abandoned', async () => {
    const verdict = await judged(reorg(), () => {
      const { blocks, note } = firstBlocks()
      const isReplacement = ({ blockNumber, blockHash }) => (blocks.get(blockNumber)?.hash ?? blockHash) !== blockHash
      const renumber = (log) => ({ ...log, logIndex: toQuantity(Number(log.logIndex) + 1) })
      return (method, filter, result) => {
        note(method, result)
        if (method === 'eth_getLogs' && !filter.blockHash) return result.filter((log) => !isReplacement(log))
        const isStale = method === 'eth_getTransactionReceipt' && result && isReplacement(result)
        return isStale ? { ...result, logs: result.logs.map(renumber) } : result
      }
    })
    expect(verdict).toMatchObject(
      failure(/the logs of blocks .* with 0 logs of block/, /receipt of .* the logIndex \d+ on/),
    )
  })

  it('catches logs that are never retracted', async () => {
    const verdict = await judged(reorg({ transactions: 'dropped' }), () => (method, _, result) => {
      return method === 'eth_getFilterChanges' ? result.filter((log) => !log.removed) : result
    })
    expect(verdict).toMatchObject(failure(/a subscriber to v\d's logs (was never told|got logs .* before those of)/))
  })

  it('catches a block that a crash left without its indexes', async () => {
    const verdict = await judged(crash, (head) => (method, _, result) => {
      if (head.number === '0x0') return result
      if (method === 'eth_getTransactionByHash' && result?.blockHash === head.hash) return null
      if (method === 'eth_getTransactionReceipt' && result?.blockHash === head.hash)
        throw { code: -32002, message: 'no receipts' }
      return result
    })
    expect(verdict).toMatchObject(
      failure(/transaction 0x.* with nothing, though/, /receipt of .* an error: no receipts/),
    )
  })

  it('catches an index that a crash left without its block', async () => {
    const verdict = await judged(crash, (head) => (method, number, result) => {
      const isOrphan = head.number !== '0x0' && method === 'eth_getBlockByNumber' && Number(number) === +head.number + 1
      return isOrphan && !result ? { ...head, number, hash: toWord(1) } : result
    })
    expect(verdict).toMatchObject(failure(/answers with block 4 .* above its head, block 3/))
  })

  it('does not hold against a node what it answers only for a moment', async () => {
    const verdict = await judged(crash, () => {
      const asked = new Set()
      return (method, hash, result) => {
        if (method !== 'eth_getTransactionReceipt' || asked.has(hash)) return result
        asked.add(hash)
        return null
      }
    })
    expect(verdict.verdict).toBe('pass')
  })

  it('is no pass on a node that has no filters', async () => {
    const verdict = await judged({ ...crash, steps: [{ wait: { blocks: 1 } }] }, () => (method, _, result) => {
      if (method.includes('Filter')) throw { code: -32601, message: 'no such method' }
      return result
    })
    expect(verdict).toMatchObject({ verdict: 'inconclusive', text: expect.stringMatching(/refused eth_newFilter/) })
  })
})
