import { readdirSync } from 'node:fs'
import { expect, it } from 'vitest'
import { parseGenesis } from '../../../base/genesis-json.ts'
import { stateRoot } from '../../../harness/checks/state-root.ts'
import { History } from '../../../harness/history/history.ts'
import { readBlock } from '../../../harness/verify/block-input.ts'
import { MalformedError, orMalformed } from '../../../harness/verify/rlp-reader.ts'
import { describeWithVectors, readVector, vectorPath } from '../../vectors.ts'
import { judge } from './test-history.ts'

const validBlocks = (test) => test.blocks.filter((block) => !block.expectException)

function configOf(network) {
  const [, first, second] = /^(\w+?)(?:To(\w+)AtTime15k)?$/.exec(network.replace('BPO', 'Bpo'))
  if (/Istanbul|Berlin|London/.test(first)) return { chainId: 1, [`${first.toLowerCase()}Block`]: 0 }
  const config = { chainId: 1, terminalTotalDifficulty: 0, [`${first.toLowerCase()}Time`]: 0 }
  return second ? { ...config, [`${second.toLowerCase()}Time`]: 15_000 } : config
}

function historyOf(test, blocks) {
  const genesis = { config: configOf(test.network), gasLimit: test.genesisBlockHeader.gasLimit, alloc: test.pre }
  const rules = parseGenesis({ ...genesis, alloc: {} })
  const facts = [{ rlp: test.genesisRLP }, ...blocks].flatMap(({ rlp }, index) => {
    const { block } = readBlock(rlp, rules)
    const commit = { type: 'commit', node: 'n', number: Number(block.number), hash: block.hash }
    return [{ type: 'block', node: 'n', block }, ...(index > 0 ? [commit] : [])]
  })
  return new History([{ type: 'run', genesis }, ...facts].map((fact) => ({ ...fact, atMs: 0 })))
}

describeWithVectors('re-execution of the blockchain tests', () => {
  const testsIn = (...folders) =>
    readdirSync(vectorPath('blockchain'), { recursive: true })
      .filter((file) => file.endsWith('.json') && folders.some((folder) => file.startsWith(folder)))
      .flatMap((file) => Object.values(readVector('blockchain', file)).map((test) => ({ ...test, file })))

  it.each(['cancun', 'eest', 'reorg-pow'])('gives the roots of the valid blocks in %s', async (folder) => {
    let blockCount = 0
    for (const test of testsIn(folder)) {
      const valid = validBlocks(test)
      if (valid.length === 0) continue
      const result = await judge(stateRoot, { history: historyOf(test, valid) })
      expect(result, test.file).toMatchObject({ text: '', verdict: 'pass', examined: valid.length })
      blockCount += valid.length
    }
    expect(blockCount).toBeGreaterThan(50)
  })

  it('refuses each invalid block whose parent it knows', async () => {
    let blockCount = 0
    for (const test of testsIn('cancun', 'eest'))
      for (const block of test.blocks.filter(({ expectException }) => expectException)) {
        const history = orMalformed(() => historyOf(test, [...validBlocks(test), block]))
        if (history instanceof MalformedError) continue
        if (!history.block(history.all('block').at(-1).block.parentHash)) continue
        const { verdict, text } = await judge(stateRoot, { history })
        const about = `${test.file}: ${block.expectException}: ${text}`
        expect.soft(verdict, about).toBe('fail')
        if (block.expectException.startsWith('TransactionException')) expect.soft(text, about).toContain('is invalid')
        expect(text, about).not.toMatch(/is signed by|fields hash to/)
        blockCount++
      }
    expect(blockCount).toBeGreaterThan(70)
  })
})
