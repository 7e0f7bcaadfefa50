import { parseTransaction, serializeTransaction } from 'viem'
import { describe, expect, it } from 'vitest'
import { fromHex, toHex, toWord } from '../../../../base/hex.ts'
import { InvalidTransactionError } from '../../../../nodes/client/chain/errors.ts'
import { intrinsicGas } from '../../../../nodes/client/chain/intrinsic-gas.ts'
import { createChainSpec } from '../../../../nodes/client/chain/spec.ts'
import { decodeTransaction, senderOf } from '../../../../nodes/client/chain/transaction.ts'
import { checkTransaction, effectiveGasPrice, maxCost } from '../../../../nodes/client/chain/transaction-rules.ts'
import { blobHashes, RECIPIENT, SAMPLE_FIELDS } from './sample-transactions.ts'
import { ACCOUNTS, forksUpTo, signTransaction, testGenesis } from './test-chain.ts'

const CURVE_ORDER = 0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141n
const position = { number: 1, timestamp: 1n }
const specOf = (fork) => createChainSpec(testGenesis({ forks: forksUpTo(fork) }))
const signed = async (fields) => decodeTransaction(await signTransaction(ACCOUNTS[0], fields))
const samples = await Promise.all(SAMPLE_FIELDS.map(signed))
const check = (tx, fork, gasLimitMax) => () => checkTransaction(tx, specOf(fork), position, gasLimitMax)

describe('intrinsicGas', () => {
  it.each([
    ['frontier', { data: '0x00ff' }, 21_072n],
    ['homestead', { data: '0x00ff' }, 53_072n],
    ['istanbul', { data: '0x00ff' }, 53_020n],
    ['shanghai', { data: '0x00ff' }, 53_022n],
    ['berlin', SAMPLE_FIELDS[1], 25_320n],
    ['prague', SAMPLE_FIELDS[4], 50_320n],
    ['cancun', { to: RECIPIENT, data: '0x00ff' }, 21_020n],
    ['prague', { to: RECIPIENT, data: '0x00ff' }, 21_050n],
  ])('under %s, case %#', async (fork, fields, gas) => {
    expect(intrinsicGas(await signed(fields), specOf(fork), position)).toBe(gas)
  })
})

describe('checkTransaction', () => {
  it.each([
    [0, 'tangerineWhistle', 'spuriousDragon'],
    [1, 'muirGlacier', 'berlin'],
    [2, 'berlin', 'london'],
    [3, 'shanghai', 'cancun'],
    [4, 'cancun', 'prague'],
  ])('refuses type %i under %s and takes it under %s', (type, before, fork) => {
    expect(check(samples[type], before)).toThrow(fork)
    expect(check(samples[type], fork)).not.toThrow()
  })

  it.each([
    [2, { chainId: 1n }, /signed for chain 1, not 1337/],
    [2, { nonce: 2n ** 64n - 1n }, /nonce has max value/],
    [2, { maxFeePerGas: 1n }, /priority fee per gas higher/],
    [2, { gasLimit: 25_319n }, /has 25319 and needs 25320/],
    [2, { gasLimit: 2n ** 24n + 1n }, /gas limit too high/],
    [2, { to: undefined, data: new Uint8Array(49_153), gasLimit: 10n ** 6n }, /max initcode size/],
    [2, { r: 0n, hash: toWord(1) }, /recovers to no sender/],
    [3, { blobHashes: [] }, /needs a blob/],
    [3, { blobHashes: blobHashes(7) }, /too many blobs: 7, over 6/],
    [3, { blobHashes: [toWord(1)] }, /not of version 1/],
    [4, { authorizations: [] }, /needs an authorization/],
  ])('refuses type %i, case %#', (type, change, message) => {
    const checking = check({ ...samples[type], ...change }, 'osaka')
    expect(checking).toThrow(InvalidTransactionError)
    expect(checking).toThrow(message)
  })

  it("lets a given gas limit replace the fork's, and zero lift it", async () => {
    const large = await signed({ to: RECIPIENT, gas: 20_000_000n })
    expect(check(large, 'prague')).not.toThrow()
    expect(check(large, 'prague', 19_999_999n)).toThrow(/gas limit too high/)
    expect(check(large, 'osaka', 20_000_000n)).not.toThrow()
    expect(check(large, 'osaka', 0n)).not.toThrow()
  })

  it('refuses a high s from Homestead on', async () => {
    const {
      v,
      r,
      s,
      yParity: _,
      ...fields
    } = parseTransaction(toHex((await signed({ type: 'legacy', chainId: undefined, to: RECIPIENT })).raw))
    const mirrored = { v: 55n - v, r, s: toWord(CURVE_ORDER - BigInt(s)) }
    const tx = decodeTransaction(fromHex(serializeTransaction(fields, mirrored)))
    expect(senderOf(tx)).toBe(ACCOUNTS[0].address)
    expect(check(tx, 'frontier')).not.toThrow()
    expect(check(tx, 'homestead')).toThrow(/s is high/)
  })
})

it('prices gas at the base fee plus the tip, up to the cap', () => {
  const tx = { ...samples[2], maxFeePerGas: 10n, maxPriorityFeePerGas: 3n }
  expect([5n, 9n, undefined].map((baseFee) => effectiveGasPrice(tx, baseFee))).toEqual([8n, 10n, 10n])
})

it('counts value, gas and blobs in the most that a transaction can cost', () => {
  expect(maxCost(samples[3])).toBe(5n + 100_000n * 10n ** 10n + 2n * 131_072n * 9n)
})
