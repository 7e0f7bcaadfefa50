import { toQuantity, ZERO_HASH } from '../../../../base/hex.ts'
import { keccakHex } from '../../../../base/keccak.ts'

export const GENESIS_HASH = keccakHex(Buffer.from('genesis'))
export const genesis = { forks: [{ fork: 'shanghai', timestamp: 0n }], header: { timestamp: 0n } }

export function payloadOf(parent, { timestamp, prevRandao, suggestedFeeRecipient, withdrawals }, transactions = []) {
  return {
    ...{ stateRoot: ZERO_HASH, receiptsRoot: ZERO_HASH, logsBloom: `0x${'00'.repeat(256)}`, extraData: '0x' },
    ...{ gasLimit: '0x1', gasUsed: '0x0', baseFeePerGas: '0x1', blobGasUsed: null },
    ...{ timestamp, prevRandao, feeRecipient: suggestedFeeRecipient, withdrawals, transactions },
    parentHash: parent.hash,
    blockNumber: toQuantity(parent.number + 1),
    blockHash: keccakHex(Buffer.from(parent.hash + prevRandao + transactions)),
  }
}

/** An execution client that executes nothing. It notes each fork choice that a beacon node must never send. */
export function createTestEngine() {
  const first = { hash: GENESIS_HASH, number: 0 }
  const blocks = new Map([[GENESIS_HASH, first]])
  const answer = (status) => ({ status, latestValidHash: null, validationError: status === 'INVALID' ? 'no' : null })
  let built

  const engine = {
    head: first,
    finalized: first,
    moves: 0,
    offences: [],
    isListening: true,
    /** What it says of a payload whose parent it has, and of a head that it has. */
    verdict: (_payload) => 'VALID',
    headVerdict: (_block) => 'VALID',
    /** Transactions that it refuses to build with. */
    unfit: new Set(),
    forgetAbove(number) {
      for (const [hash, block] of blocks) if (block.number > number) blocks.delete(hash)
    },
    chain(tip = engine.head) {
      const chain = []
      for (let block = tip; block.parent; block = block.parent) chain.unshift(block.payload)
      return chain
    },
    async call(method, params) {
      if (!engine.isListening) throw new Error('connection refused')
      return methods[method](...JSON.parse(JSON.stringify(params)))
    },
  }

  const methods = {
    eth_getBlockByNumber: () => ({ hash: GENESIS_HASH }),
    engine_getPayloadV2: () => ({ executionPayload: built }),
    testing_buildBlockV1(parentHash, attributes, transactions) {
      if (transactions?.some((raw) => engine.unfit.has(raw))) throw Object.assign(new Error('unfit'), { code: -32000 })
      return { executionPayload: payloadOf(blocks.get(parentHash), attributes, transactions ?? []) }
    },
    engine_newPayloadV2(payload) {
      const parent = blocks.get(payload.parentHash)
      const status = parent ? engine.verdict(payload) : 'SYNCING'
      if (status === 'VALID' || status === 'ACCEPTED')
        blocks.set(payload.blockHash, { hash: payload.blockHash, number: parent.number + 1, parent, payload })
      return answer(status)
    },
    engine_forkchoiceUpdatedV2({ headBlockHash, finalizedBlockHash }, attributes) {
      const [head, finalized] = [blocks.get(headBlockHash), blocks.get(finalizedBlockHash)]
      const status = head ? engine.headVerdict(head) : 'SYNCING'
      if (status !== 'VALID') return { payloadStatus: answer(status), payloadId: null }
      if (finalized.number < engine.finalized.number) engine.offences.push(`finalized fell to ${finalized.number}`)
      let below = engine.head.parent
      while (below && below.number > head.number) below = below.parent
      if (below?.hash === head.hash) engine.offences.push(`the head fell to its ancestor ${head.number}`)
      if (head.hash !== engine.head.hash) engine.moves++
      Object.assign(engine, { head, finalized })
      if (attributes) built = payloadOf(head, attributes)
      return { payloadStatus: answer('VALID'), payloadId: attributes && '0x01' }
    },
  }
  return engine
}
