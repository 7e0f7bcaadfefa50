import { encodeAbiParameters, getContractAddress, parseAbiParameters, sha256 } from 'viem'
import { describe, expect, it } from 'vitest'
import { fromHex, toWord } from '../../../../base/hex.ts'
import { InvalidBlockError } from '../../../../nodes/client/chain/errors.ts'
import { createAncestry } from '../../../../nodes/client/execution/ancestry.ts'
import { depositRequests } from '../../../../nodes/client/execution/requests.ts'
import { RECIPIENT } from '../chain/sample-transactions.ts'
import {
  ACCOUNTS,
  buildNext,
  COINBASE,
  mine,
  openTestChain,
  signTransaction,
  testGenesis,
} from '../chain/test-chain.ts'
import { withChain } from '../chain/with-chain.ts'

const [alice, bob] = ACCOUNTS
const BENEFICIARY = `0x${'be'.repeat(20)}`
const headState = (chain) => chain.stateAt(chain.head().hash)
const slotZero = (chain, address) => headState(chain).storage(address, toWord(0))

it("pays fees and rewards to whom the rules name, and leaves the header's coinbase alone", () => {
  const rules = { feeRecipient: () => BENEFICIARY, rewards: () => [{ address: BENEFICIARY, amount: 5n }] }
  return withChain({ rules, alloc: [[RECIPIENT, { code: '0x41600055' }]] }, async (chain) => {
    const { header } = await mine(chain, [await signTransaction(alice, { to: RECIPIENT, gas: 50_000n })])
    expect(header.coinbase).toBe(COINBASE)
    expect(headState(chain).account(COINBASE)).toBeUndefined()
    expect(headState(chain).account(BENEFICIARY).balance).toBe(header.gasUsed * 10n ** 9n + 5n)
    expect(slotZero(chain, RECIPIENT)).toBe(BigInt(BENEFICIARY))
  })
})

it('touches no account for a reward of zero, where a withdrawal of zero deletes an empty one', () => {
  const rules = { rewards: () => [BENEFICIARY, COINBASE].map((address) => ({ address, amount: 0n })) }
  return withChain({ rules, alloc: [[BENEFICIARY, {}]] }, async (chain) => {
    const { stateRoot } = chain.head().header
    expect((await mine(chain)).header.stateRoot).toBe(stateRoot)
    await mine(chain, [], { withdrawals: [{ index: 0n, validatorIndex: 0n, address: BENEFICIARY, amountGwei: 0n }] })
    expect(headState(chain).account(BENEFICIARY)).toBeUndefined()
  })
})

it.each([
  [undefined, 0],
  [24_577, 1],
])('with contractSizeLimit %s, a deployment of 24,577 bytes has status %i', (contractSizeLimit, outcome) =>
  withChain({ contractSizeLimit }, async (chain) => {
    const block = await mine(chain, [await signTransaction(alice, { data: '0x6160016000f3', gas: 6_000_000n })])
    expect(chain.receipts(block.hash)[0].outcome).toBe(outcome)
    const created = getContractAddress({ from: alice.address, nonce: 0n }).toLowerCase()
    expect(headState(chain).account(created) !== undefined).toBe(outcome === 1)
  }),
)

it('keeps builds and calls apart when they interleave', () =>
  // Adds one to slot 0 and returns it.
  withChain({ alloc: [[RECIPIENT, { code: '0x5f54600101805f555f5260205ff3' }]] }, async (chain, { open }) => {
    const increments = (sender, length) =>
      Promise.all(Array.from({ length }, (_, nonce) => signTransaction(sender, { to: RECIPIENT, gas: 50_000n, nonce })))
    const lists = [await increments(alice, 40), await increments(bob, 35)]
    const call = () => chain.call({ to: RECIPIENT }, chain.genesisHash)
    await call()
    const [first, second, ...calls] = await Promise.all([
      ...lists.map((list) => buildNext(chain, list)),
      call(),
      call(),
    ])
    expect(calls.map(({ output }) => output.at(-1))).toEqual([1, 1])
    for (const block of [first, second]) {
      const other = await open(block.hash)
      await other.import(block)
      expect(slotZero(other, RECIPIENT)).toBe(BigInt(block.transactions.length))
    }
  }))

describe('BLOCKHASH', () => {
  it('reaches 256 ancestors and no further', () =>
    withChain({ alloc: [[RECIPIENT, { code: '0x5f35405f5260205ff3' }]] }, async (chain) => {
      for (let count = 0; count < 258; count++) await mine(chain)
      const hashSeen = async (number, at) =>
        (await chain.call({ to: RECIPIENT, data: fromHex(toWord(number)) }, chain.hashAt(at))).output
      for (const number of [2, 257]) expect(await hashSeen(number, 258)).toEqual(fromHex(chain.hashAt(number)))
      for (const number of [1, 258]) expect(await hashSeen(number, 258)).toEqual(new Uint8Array(32))
      expect(await hashSeen(0, 5)).toEqual(fromHex(chain.genesisHash))
    }))

  it('follows the branch of the block being run, and fails where it is broken', () => {
    const headers = { '0xa2': { parentHash: '0xa1' }, '0xb2': { parentHash: '0xb1' } }
    const ancestry = createAncestry({ header: (hash) => headers[hash] })
    expect(['0xa2', '0xb2'].map((parentHash) => ancestry({ number: 3, parentHash })(1))).toEqual(['0xa1', '0xb1'])
    expect(() => ancestry({ number: 3, parentHash: '0xa2' })(0)).toThrow(/ancestor 0xa1 of block 3 is missing/)
  })
})

describe('system calls', () => {
  const BEACON_ROOTS = '0x000f3df6d732807ef1319fb7b8bb8522d0beac02'
  const BLOCK_HASHES = '0x0000f90827f1c53a10cb7a02335b175320002935'
  const contracts = {
    depositContractAddress: `0x${'d0'.repeat(20)}`,
    withdrawalRequestContractAddress: `0x${'d1'.repeat(20)}`,
    consolidationRequestContractAddress: `0x${'d2'.repeat(20)}`,
  }
  const allocWith = (withdrawalCode) => [
    [BEACON_ROOTS, { code: '0x5f355f55' }],
    [BLOCK_HASHES, { code: '0x5f355f55' }],
    [contracts.withdrawalRequestContractAddress, { code: withdrawalCode }],
    [contracts.consolidationRequestContractAddress, { code: '0x00' }],
  ]
  const alloc = allocWith('0x60015ff3')

  it('run on a QBFT chain that names all three contracts', () =>
    withChain({ ...contracts, alloc }, async (chain) => {
      const { header, execution } = await mine(chain, [], { parentBeaconBlockRoot: toWord(7) })
      expect(execution.requests).toEqual([Uint8Array.of(1, 0)])
      expect([slotZero(chain, BEACON_ROOTS), slotZero(chain, BLOCK_HASHES)]).toEqual([7n, BigInt(chain.genesisHash)])
      expect([header.requestsHash, header.gasUsed]).toEqual([sha256(sha256('0x0100')), 0n])
      expect(chain.changedAccounts(chain.head().hash)).toEqual([BLOCK_HASHES, BEACON_ROOTS])
    }))

  it('do not run on one that names fewer', () =>
    withChain({ ...contracts, depositContractAddress: undefined, alloc }, async (chain) => {
      const { stateRoot } = chain.head().header
      const { header } = await mine(chain, [], { parentBeaconBlockRoot: toWord(7) })
      expect(header).toMatchObject({ stateRoot, requestsHash: sha256('0x') })
    }))

  it.each([
    ['0x', /withdrawal request contract .* has no code/],
    ['0x5f5ffd', /withdrawal request contract .* failed: revert/],
  ])('make a block invalid if a request contract has the code %s', (code, message) =>
    withChain({ ...contracts, alloc: allocWith(code) }, async (chain, { world }) => {
      const withoutCalls = await openTestChain(world.host('other'), testGenesis({ alloc: allocWith(code) }))
      const error = await chain.import(await buildNext(withoutCalls)).catch((thrown) => thrown)
      expect(error).toBeInstanceOf(InvalidBlockError)
      expect(error.message).toMatch(message)
    }),
  )

  it('read deposits from the events of the deposit contract alone, in their one layout', () => {
    const address = contracts.depositContractAddress
    const topics = ['0x649bbc62d0e31342afea4e5cd82d4049e7e1ee912fc0889aa790803be39038c5']
    const fieldsOf = (lengths) => lengths.map((length, index) => `0x${`0${index}`.repeat(length)}`)
    const logOf = (fields) => ({
      address,
      topics,
      data: encodeAbiParameters(parseAbiParameters('bytes, bytes, bytes, bytes, bytes'), fields),
    })
    const fields = fieldsOf([48, 32, 8, 96, 8])
    const log = logOf(fields)
    const logs = [{ ...log, address: RECIPIENT }, log, { ...log, topics: [] }]
    expect([...depositRequests(logs, address)]).toEqual(fields.flatMap((field) => [...fromHex(field)]))
    expect(() => depositRequests([{ ...log, data: '0x' }], address)).toThrow(InvalidBlockError)
    expect(() => depositRequests([logOf(fieldsOf([48, 32, 9, 96, 8]))], address)).toThrow(/field 2 .* not 8 bytes/)
  })
})
