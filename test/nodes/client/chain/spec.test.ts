import { describe, expect, it } from 'vitest'
import { ZERO_HASH } from '../../../../base/hex.ts'
import { genesisBlock } from '../../../../nodes/client/chain/genesis-block.ts'
import { headerToRlp } from '../../../../nodes/client/chain/header.ts'
import { createChainSpec } from '../../../../nodes/client/chain/spec.ts'
import { forksUpTo, testGenesis } from './test-chain.ts'

const BLOB = 131_072n
const specOf = (overrides) => createChainSpec(testGenesis(overrides))
const genesisHeader = (overrides) => genesisBlock(specOf(overrides), ZERO_HASH).header
const parentWith = (fields) => ({ ...genesisHeader(), ...fields })
const start = { number: 0, timestamp: 0n }
const cancunAlone = [{ fork: 'cancun', timestamp: 0n }]

it('takes the latest fork that is reached to imply all before it', () => {
  const spec = specOf({
    forks: [
      { fork: 'muirGlacier', block: 5 },
      { fork: 'cancun', timestamp: 100n },
    ],
  })
  expect(spec.forkAt({ number: 4, timestamp: 99n })).toBe('frontier')
  expect(spec.forkAt({ number: 5, timestamp: 99n })).toBe('muirGlacier')
  expect(spec.isActive('london', { number: 5, timestamp: 99n })).toBe(false)
  expect(spec.isActive('london', { number: 5, timestamp: 100n })).toBe(true)
})

describe('the base fee', () => {
  it.each([
    [800n, 0n, 700n],
    [800n, 15_000_000n, 800n],
    [800n, 30_000_000n, 900n],
    [800n, 15_000_001n, 801n],
    [undefined, 0n, 10n ** 9n],
  ])('after %s with %s gas used is %s', (baseFee, gasUsed, next) => {
    expect(specOf().nextBaseFee(parentWith({ baseFee, gasUsed }), 1n)).toBe(next)
  })

  it('is absent before London, and zero with zeroBaseFee', () => {
    expect(specOf({ forks: forksUpTo('berlin') }).nextBaseFee(parentWith(), 1n)).toBeUndefined()
    expect(specOf({ zeroBaseFee: true }).nextBaseFee(parentWith({ gasUsed: 30_000_000n }), 1n)).toBe(0n)
  })
})

describe('blobs', () => {
  it("follow each fork's limits, unless the genesis has its own", () => {
    const limits = (blobSchedule) =>
      ['shanghai', 'cancun', 'prague', 'osaka', 'bpo1', 'bpo2'].map((fork) =>
        specOf({ forks: forksUpTo(fork), blobSchedule }).maxBlobsPerBlock(start),
      )
    expect(limits({})).toEqual([0, 6, 9, 9, 15, 21])
    expect(limits({ prague: { target: 1, max: 2, baseFeeUpdateFraction: 5n } })).toEqual([0, 6, 2, 2, 15, 21])
  })

  it('carry over the gas above the target, and under the reserve price of Osaka a share of all', () => {
    const next = (fork, blobs) =>
      specOf({ forks: forksUpTo(fork) }).nextExcessBlobGas(parentWith({ blobGasUsed: blobs * BLOB }), 1n)
    expect([next('shanghai', 0n), next('prague', 5n), next('prague', 6n), next('prague', 7n)]).toEqual([
      undefined,
      0n,
      0n,
      BLOB,
    ])
    expect(next('osaka', 6n)).toBe(2n * BLOB)
  })

  it('cost e times more for each update fraction of excess, and any excess has a price', () => {
    const fees = [0n, 5n * 5_007_716n, 2n ** 64n - 1n].map((excess) => specOf().blobBaseFee(start, excess))
    expect(fees).toEqual([1n, 148n, 2n ** 256n - 1n])
  })
})

it.each([
  ['London is named', {}, 10n ** 9n, 21],
  ['zeroBaseFee is set', { zeroBaseFee: true }, 0n, 21],
  ['only Cancun is named', { forks: cancunAlone }, undefined, 15],
  ['the file gives a base fee', { forks: cancunAlone, header: { baseFee: 7n } }, 7n, 20],
])('shapes block 0 when %s', (_name, overrides, baseFee, fieldCount) => {
  const header = genesisHeader(overrides)
  expect([header.baseFee, headerToRlp(header).length]).toEqual([baseFee, fieldCount])
})
