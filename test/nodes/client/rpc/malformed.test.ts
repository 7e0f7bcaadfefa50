import fc from 'fast-check'
import { beforeAll, expect, it } from 'vitest'
import { toHex, toQuantity, toWord } from '../../../../base/hex.ts'
import { ACCOUNTS, signTransaction, testGenesis } from '../chain/test-chain.ts'
import { BOX, BOX_CODE, STRANGER, startNode } from './test-node.ts'

let node

beforeAll(async () => {
  node = await startNode({ genesis: testGenesis({ alloc: [[BOX, { code: BOX_CODE }]] }) })
  await node.mine({ to: BOX, data: toWord(1) })
})

const quantity = fc.constantFrom(0n, 1n, 21_000n, 10n ** 10n, 2n ** 64n - 1n, 2n ** 256n - 1n).map(toQuantity)
const address = fc.constantFrom(ACCOUNTS[0].address, BOX, STRANGER, `0x${'0'.repeat(39)}1`)
const word = fc.constantFrom(toWord(0), toWord(1n << 248n))
const data = fc.uint8Array({ maxLength: 40 }).map(toHex)
const some = (fields) => fc.record(fields, { requiredKeys: [], noNullPrototype: true })

async function expectNoFault(method, params) {
  const { error } = await node.send({ method, params })
  expect(error?.code, error?.message).not.toBe(-32603)
  return error
}

it('refuses a parameter that is wrong for every method, in any position', async () => {
  const wrong = fc.oneof(
    fc.string().map((text) => `${text}!`),
    fc.double({ max: -1, noNaN: true, noDefaultInfinity: true }),
    fc.jsonValue().map((value) => ({ unknown: value })),
    fc.jsonValue().map((value) => [[value]]),
  )
  const before = fc.array(fc.oneof(address, quantity, word, fc.constantFrom('latest', {}, [])), { maxLength: 3 })
  for (const method of Object.keys(node.methods)) {
    const property = fc.asyncProperty(before, wrong, async (params, last) => {
      expect((await expectNoFault(method, [...params, last]))?.code, method).toBe(-32602)
    })
    await fc.assert(property, { seed: 1, numRuns: 25 })
  }
})

it('has no fault with well-formed values in any order', async () => {
  const block = fc.constantFrom('earliest', 'pending', node.chain.genesisHash, { blockNumber: '0x1' }, 0, 2 ** 53)
  const value = fc.oneof(address, quantity, word, data, block, fc.constantFrom(null, true, {}, [], [0], ['0x']))
  for (const method of Object.keys(node.methods)) {
    const property = fc.asyncProperty(fc.array(value, { maxLength: 3 }), async (params) => {
      await expectNoFault(method, params)
    })
    await fc.assert(property, { seed: 2, numRuns: 50 })
  }
})

it.each(['eth_call', 'eth_estimateGas'])('%s has no fault with extreme fields', async (method) => {
  const small = fc.constantFrom('0x0', '0x1', '0x539', '0xffffffffffffffff')
  const authorization = fc.record({ chainId: small, address, nonce: small, yParity: small, r: quantity, s: quantity })
  const rarely = (arbitrary) => fc.oneof(fc.constant(null), arbitrary)
  const call = some({
    from: address,
    to: address,
    data,
    gas: rarely(quantity),
    value: rarely(quantity),
    maxFeePerGas: rarely(quantity),
    maxPriorityFeePerGas: rarely(quantity),
    maxFeePerBlobGas: rarely(quantity),
    blobVersionedHashes: rarely(fc.array(word, { maxLength: 2 })),
    accessList: rarely(
      fc.array(fc.record({ address, storageKeys: fc.array(word, { maxLength: 2 }) }), { maxLength: 2 }),
    ),
    authorizationList: rarely(fc.array(authorization, { maxLength: 2 })),
  })
  const property = fc.asyncProperty(call, async (fields) => {
    await expectNoFault(method, [fields])
  })
  await fc.assert(property, { seed: 3, numRuns: 200 })
})

it('has no fault with a damaged transaction', async () => {
  const raw = await signTransaction(ACCOUNTS[1], { to: BOX, accessList: [{ address: BOX, storageKeys: [toWord(1)] }] })
  const property = fc.asyncProperty(fc.nat(raw.length - 1), fc.nat(255), async (at, byte) => {
    await expectNoFault('eth_sendRawTransaction', [toHex(raw.with(at, byte))])
    expect(await expectNoFault('eth_sendRawTransaction', [toHex(raw.subarray(0, at))])).toBeDefined()
  })
  await fc.assert(property, { seed: 4, numRuns: 150 })
})
