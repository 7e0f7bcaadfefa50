import { existsSync, writeFileSync } from 'node:fs'
import { gzipSync } from 'node:zlib'
import { RLP } from '@ethereumjs/rlp'
import { beforeAll, describe, expect, it } from 'vitest'
import { genesisToJson } from '../../../base/genesis-json.ts'
import { fromHex } from '../../../base/hex.ts'
import { devnet } from '../../../harness/index.ts'
import { planNetwork } from '../../../harness/network/plan-network.ts'
import { parseScenario } from '../../../harness/scenario/load.ts'
import { workplace } from '../../workplace.ts'

describe.each(['qbft', 'pos'])('import under %s', (consensus) => {
  const network = { consensus, validators: 1 }
  const genesis = genesisToJson(planNetwork(parseScenario(JSON.stringify({ network, steps: [] }), {}).network).genesis)
  let [blocks, head] = []

  beforeAll(async () => {
    await using net = await devnet({ ...network, seed: 1 })
    await net.send({ to: '$account1', value: 1n })
    await net.wait({ blocks: 4 })
    const raw = (number) => net.client().request({ method: 'debug_getRawBlock', params: [`0x${number}`] })
    blocks = (await Promise.all([1, 2, 3, 4].map(raw))).map(fromHex)
    head = (await net.client().getBlock({ blockNumber: 4n })).hash
  })

  function importer() {
    const { at, chainquake } = workplace({ 'genesis.json': JSON.stringify(genesis) })
    function run(name, content) {
      writeFileSync(at(name), content)
      return chainquake('import', name, '--chain', 'genesis.json', '--datadir', 'data')
    }
    return { at, run }
  }

  it('stops at an invalid block, keeps those before, and goes on from a gzipped file', async () => {
    const { run } = importer()
    const [header, ...body] = RLP.decode(blocks[2])
    const forged = RLP.encode([header.with(3, new Uint8Array(32)), ...body])
    const offset = blocks[0].length + blocks[1].length
    expect(await run('bad.rlp', Buffer.concat(blocks.with(2, forged)))).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(new RegExp(`bad.rlp, at byte ${offset}: block 3 is invalid.*\nimported 2 blocks`)),
    })
    expect(await run('all.rlp.gz', gzipSync(Buffer.concat(blocks)))).toMatchObject({
      status: 0,
      stdout: `imported 2 blocks, and had 2 already; the head is block 4 (${head})\n`,
    })
  })

  it('refuses a damaged file before it touches the folder, and blocks that leave a gap', async () => {
    const { at, run } = importer()
    const damaged = [
      [
        'cut.rlp',
        Buffer.concat(blocks).subarray(0, blocks[0].length + 9),
        `at byte ${blocks[0].length}: the file ends in the middle`,
      ],
      ['hex.rlp', '0xf90200', 'expected binary RLP'],
      ['empty.rlp', '', 'is empty'],
      ['plain.gz', blocks[0], 'cannot read plain.gz: it is not a whole gzip file (incorrect header check)'],
      ['cut.gz', gzipSync(blocks[0]).subarray(0, 40), 'it is not a whole gzip file (unexpected end of file)'],
    ]
    for (const [name, content, words] of damaged)
      expect(await run(name, content)).toMatchObject({ status: 2, stderr: expect.stringContaining(words) })
    expect(existsSync(at('data'))).toBe(false)
    expect(await run('late.rlp', blocks[2])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('does not go on from this chain'),
    })
  })
})
