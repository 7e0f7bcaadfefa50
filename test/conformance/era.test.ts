import { readdirSync, readFileSync } from 'node:fs'
import { expect, it } from 'vitest'
import { RECORD, sourceOfBytes } from '../../base/era/format.ts'
import { contentOf, readLayout } from '../../base/era/layout.ts'
import { unframe } from '../../base/era/snappy-frames.ts'
import { keccakHex } from '../../base/keccak.ts'
import { describeWithVectors, vectorPath } from '../vectors.ts'
import { workplace } from '../workplace.ts'

const [EMPTY, BUSY] = ['sepolia-00000-643a00f7.era1', 'sepolia-00021-b8814b14.era1']

/** Compressors differ, so it is the records' content that has to survive. */
function digestOfRecords(path) {
  const source = sourceOfBytes(path, readFileSync(path))
  const { blocks, accumulator } = readLayout(source)
  const plain = (span) =>
    span.type < RECORD.difficulty ? unframe(contentOf(source, span), 1e9) : contentOf(source, span)
  return keccakHex(Buffer.concat([...blocks.flatMap(Object.values), accumulator].map(plain)))
}

describeWithVectors("Sepolia's archives", () => {
  it('verify', async () => {
    const { files } = await workplace().json('verify', 'era', vectorPath('era'))
    expect(files).toMatchObject([
      { from: 0, to: 8191, transactions: 0, accumulator: expect.stringMatching(/^0x643a00f7/) },
      { from: 172032, to: 180223, transactions: 93, accumulator: expect.stringMatching(/^0xb8814b14/) },
    ])
  })

  it.each([EMPTY, BUSY])('%s survives a round trip through smaller Ere files', async (name) => {
    const { at, ok } = workplace()
    await ok('export', vectorPath('era', name), '--format', 'ere', '--blocks-per-file', '2048', '--out', 'ere')
    expect(readdirSync(at('ere')).filter((file) => file.endsWith('.ere'))).toHaveLength(4)
    await ok('export', 'ere', '--format', 'era1', '--out', 'back')
    expect(digestOfRecords(at('back', name))).toBe(digestOfRecords(vectorPath('era', name)))
  })
})
