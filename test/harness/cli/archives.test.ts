import { once } from 'node:events'
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { basename } from 'node:path'
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { sourceOfBytes } from '../../../base/era/format.ts'
import { readLayout } from '../../../base/era/layout.ts'
import { readArchive } from '../../../base/era/read.ts'
import { writeArchives } from '../../../base/era/write.ts'
import { ARCHIVE_BLOCKS } from '../../../harness/verify/archive-blocks.ts'
import { verifyArchives } from '../../../harness/verify/verify-archives.ts'
import { workplace } from '../../workplace.ts'
import { inFolder, savedChain } from './saved-chain.ts'

describe.each([
  ['qbft', 'era1'],
  ['pos', 'ere'],
])('archives of a %s chain, in %s', (consensus, format) => {
  let chain
  beforeAll(async () => {
    chain = await savedChain(consensus, 10)
  })

  async function exported() {
    const place = workplace(chain.files)
    await place.ok('import', 'first.rlp', 'second.rlp', ...inFolder('data'))
    await place.ok('export', ...inFolder('data'), '--out', 'out', '--to', '10', '--blocks-per-file', '4')
    const paths = readdirSync(place.at('out')).flatMap((name) => (name.endsWith(format) ? place.at('out', name) : []))
    return { ...place, paths }
  }

  it('verify, and give the same chain from a folder and from a URL', async () => {
    const { at, ok, json, chainquake, paths } = await exported()
    expect((await json('verify', 'era', 'out')).files).toMatchObject([
      { format, from: 0, to: 3 },
      { from: 4, to: 7, hasReceipts: true, transactions: expect.toSatisfy((count) => count > 0) },
      { from: 8, to: 10 },
    ])
    expect(await ok('import', 'out', ...inFolder('copy'))).toContain(chain.head)

    const server = createServer(({ url }, response) => {
      const path = at('out', basename(url))
      return existsSync(path) ? response.end(readFileSync(path)) : response.writeHead(404).end()
    })
    await once(server.listen(0, '127.0.0.1'), 'listening')
    onTestFinished(() => void server.close().closeAllConnections())
    const url = `http://127.0.0.1:${server.address().port}/secret-key`
    expect(await ok('import', url, ...inFolder('fetched'))).toContain(chain.head)
    rmSync(paths[1])
    const { status, stderr } = await chainquake('import', url, ...inFolder('third'))
    expect([status, stderr]).toEqual([2, expect.stringContaining('HTTP 404')])
    expect(stderr).not.toContain('secret-key')
    expect((await chainquake('verify', 'era', 'out')).stderr).toContain(`lacks ${basename(paths[1])}`)
    expect(readdirSync(at('tmp'))).toEqual([])
  })

  it("are refused where they break, with the node's data unchanged", async () => {
    const { at, ok, chainquake, paths } = await exported()
    await ok('import', 'first.rlp', ...inFolder('half'))
    const contents = () =>
      readdirSync(at('half'), { recursive: true, withFileTypes: true }).flatMap((entry) =>
        entry.isFile() ? readFileSync(`${entry.parentPath}/${entry.name}`, 'hex') : [],
      )
    const before = contents()
    const whole = readFileSync(paths[2])
    const { blocks, index } = readLayout(sourceOfBytes('', whole))
    const { body, receipts } = blocks[1]
    const flipped = (offset) => whole.map((byte, place) => (place === offset ? byte ^ 1 : byte))
    for (const [content, offset] of [
      [whole.subarray(0, body.offset + 11), body.offset],
      [whole.subarray(0, index.offset), index.offset],
      [flipped(receipts.offset + receipts.length), receipts.offset],
      [flipped(index.offset + 16), index.offset + 16],
    ]) {
      writeFileSync(paths[2], content)
      const place = expect.stringContaining(`${basename(paths[2])}, at byte ${offset}: `)
      expect(await chainquake('import', 'out', ...inFolder('half'))).toMatchObject({ status: 2, stderr: place })
      expect(await chainquake('verify', 'era', 'out')).toMatchObject({ status: 1, stdout: place })
    }
    expect(contents()).toEqual(before)
  })

  it('do not verify with any one byte changed, or with parts that are not those of their headers', async () => {
    const whole = readFileSync((await exported()).paths[1])
    const verify = (bytes) => verifyArchives([sourceOfBytes('file', bytes)]).files[0]
    const read = (bytes) => [...readArchive(sourceOfBytes('file', bytes), ARCHIVE_BLOCKS)]
    const blocks = read(whole)
    const essence = (all) =>
      all.map(({ header, body, receipts, totalDifficulty }) => [header, body, receipts, totalDifficulty])
    for (let at = 0; at < whole.length; at += 7) {
      const changed = whole.map((byte, place) => (place === at ? byte ^ 4 : byte))
      // Snappy has more than one way to say the same bytes.
      if (verify(changed).verdict === 'pass') expect(essence(read(changed)), `byte ${at}`).toEqual(essence(blocks))
    }

    const rewritten = (change) => {
      const [{ parts }] = writeArchives(blocks.with(2, { ...blocks[2], ...change }), { network: 'n', format })
      return verify(Buffer.concat(parts)).message
    }
    expect(rewritten({})).toBeUndefined()
    expect(rewritten({ body: blocks[1].body })).toContain('transactionsRoot')
    expect(rewritten({ receipts: [] })).toContain('receiptsRoot')
    expect(rewritten({ header: blocks[3].header })).toContain('no child')
    if (format === 'era1') expect(rewritten({ hash: blocks[1].hash })).toContain('the accumulator')
    if (format === 'era1') expect(rewritten({ totalDifficulty: 1n })).toContain('total difficulty')
  })

  it('hold the range that is asked for, if the node has it', async () => {
    const { ok, chainquake } = await exported()
    const range = (from, to) => ['export', ...inFolder('data'), '--out', 'part', '--from', from, '--to', to]
    expect(await ok(...range('5', '6'))).toContain('blocks 5 to 6')
    expect((await chainquake(...range('5', '7'))).stderr).toContain('is in the place of')
    expect(await chainquake(...range('5', '11'))).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('above the head'),
    })
    expect((await chainquake('export', ...inFolder('none'), '--out', 'x')).stderr).toContain("holds no node's data")
  })
})
