import { readdirSync } from 'node:fs'
import { RLP } from '@ethereumjs/rlp'
import { createTxFromBlockBodyData } from '@ethereumjs/tx'
import { expect, it } from 'vitest'
import { fromHex, toQuantity } from '../../../base/hex.ts'
import { keccakHex } from '../../../base/keccak.ts'
import { stateRoot } from '../../../harness/checks/state-root.ts'
import { History } from '../../../harness/history/history.ts'
import { describeWithVectors, readVector, vectorPath } from '../../vectors.ts'
import { judge } from './test-history.ts'

const QUANTITIES = /^(difficulty|number|gasLimit|gasUsed|timestamp|baseFeePerGas|blobGasUsed|excessBlobGas)$/

/** Older files leave the sender out. A transaction that does not decode has none. */
function senderOf(raw) {
  try {
    return createTxFromBlockBodyData(raw).getSenderAddress().toString()
  } catch {
    return undefined
  }
}

function rpcBlock({ blockHeader, transactions = [], withdrawals, rlp }) {
  const { uncleHash, coinbase, transactionsTrie, receiptTrie, bloom, ...rest } = blockHeader
  const raw = rlp ? RLP.decode(fromHex(rlp))[1] : []
  return {
    ...Object.fromEntries(
      Object.entries(rest).map(([key, value]) => [key, QUANTITIES.test(key) ? toQuantity(BigInt(value)) : value]),
    ),
    sha3Uncles: uncleHash,
    miner: coinbase,
    transactionsRoot: transactionsTrie,
    receiptsRoot: receiptTrie,
    logsBloom: bloom,
    uncles: [],
    withdrawals,
    transactions: transactions.map(({ gasLimit, data, sender, authorizationList, ...fields }, index) => ({
      ...fields,
      gas: gasLimit,
      input: data,
      from: sender ?? senderOf(raw[index]),
      hash: keccakHex(Array.isArray(raw[index]) ? RLP.encode(raw[index]) : raw[index]),
      authorizationList: authorizationList?.map((item) => ({ ...item, yParity: item.yParity ?? item.v })),
    })),
  }
}

const validBlocks = (test) => test.blocks.filter((block) => !block.expectException)

function historyOf(test, blocks) {
  const [, first, second] = /^(\w+?)(?:To(\w+)AtTime15k)?$/.exec(test.network)
  const config = { chainId: 1, terminalTotalDifficulty: 0, [`${first.toLowerCase()}Time`]: 0 }
  if (second) config[`${second.toLowerCase()}Time`] = 15_000
  const genesis = { config, gasLimit: test.genesisBlockHeader.gasLimit, alloc: test.pre }
  const facts = [
    { type: 'run', genesis },
    { type: 'block', node: 'n', block: rpcBlock({ blockHeader: test.genesisBlockHeader }) },
    ...blocks.map(rpcBlock).flatMap((block) => [
      { type: 'block', node: 'n', block },
      { type: 'commit', node: 'n', number: Number(block.number), hash: block.hash },
    ]),
  ]
  return new History(facts.map((fact) => ({ ...fact, atMs: 0 })))
}

describeWithVectors('re-execution of the blockchain tests', () => {
  const files = readdirSync(vectorPath('blockchain'), { recursive: true }).filter((file) =>
    /^(eest|cancun).*json$/.test(file),
  )

  it.each(['cancun', 'eest'])('gives the roots of the valid blocks in %s', async (folder) => {
    let blockCount = 0
    for (const file of files.filter((name) => name.startsWith(folder)))
      for (const test of Object.values(readVector('blockchain', file))) {
        const valid = validBlocks(test)
        if (valid.length === 0) continue
        const result = await judge(stateRoot, { history: historyOf(test, valid) })
        expect(result, file).toMatchObject({ text: '', verdict: 'pass', examined: valid.length })
        blockCount += valid.length
      }
    expect(blockCount).toBeGreaterThan(50)
  })

  it('refuses the blocks that hold an invalid transaction', async () => {
    let blockCount = 0
    for (const file of files)
      for (const test of Object.values(readVector('blockchain', file)))
        for (const { expectException = '', rlp, rlp_decoded: decoded } of test.blocks) {
          if (!decoded || !expectException.startsWith('TransactionException')) continue
          const history = historyOf(test, [...validBlocks(test), { ...decoded, rlp }])
          const { text } = await judge(stateRoot, { history })
          expect(text, `${file}: ${expectException}`).toContain('is invalid')
          expect(text, file).not.toMatch(/is signed by|fields hash to/)
          blockCount++
        }
    expect(blockCount).toBeGreaterThan(20)
  })
})
