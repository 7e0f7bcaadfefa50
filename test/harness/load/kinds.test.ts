import { createMPT } from '@ethereumjs/mpt'
import { describe, expect, it } from 'vitest'
import { parseGenesis } from '../../../base/genesis-json.ts'
import { bytesToBigInt, fromHex, toWord, ZERO_ADDRESS } from '../../../base/hex.ts'
import { keccak } from '../../../base/keccak.ts'
import { createRandom } from '../../../base/random.ts'
import { Drafters } from '../../../harness/load/drafters.ts'
import { LOADS } from '../../../harness/load/index.ts'
import { obstacleTo } from '../../../harness/load/kind.ts'
import { signTransaction } from '../../../harness/load/sign.ts'
import { chainTerms } from '../../../harness/load/terms.ts'
import { encodeCall } from '../../../harness/network/contract.ts'
import { isAtLeast } from '../../../harness/network/forks.ts'
import { loadSenders } from '../../../harness/network/keys.ts'
import { LOAD_CONTRACTS } from '../../../harness/network/load-contracts.ts'
import { LONE_SLOTS, sparseStorage } from '../../../harness/network/sparse-storage.ts'
import { hashOfBlock, libraryVm, plan, SYSTEM_ADDRESS, SYSTEM_CONTRACTS } from '../network/library-vm.ts'

const BLOCK_NUMBER = 300
const POS = { consensus: 'pos' }
const kindNamed = (name) => LOADS.find((kind) => kind.name === name)
const startingOn = (key, qbft = {}) => ({
  genesis: parseGenesis({ config: { chainId: 3, [key]: 0, qbft }, gasLimit: 9_000_000 }),
})
const argumentsOf = ({ data }) =>
  data
    .slice(10)
    .match(/.{64}/g)
    .map((word) => BigInt(`0x${word}`))
const distinct = (values) => [...new Set(values)].sort()

/** Runs `count` transactions of a kind from two senders, and shows each to `inspect` right after it ran. */
async function run(name, count, config = {}, inspect = async () => {}) {
  const { genesis } = plan(config)
  const vm = await libraryVm(genesis)
  const terms = chainTerms(genesis, config.consensus ?? 'qbft')
  const drafters = new Drafters(terms)
  const drafter = drafters.of(kindNamed(name))
  const random = createRandom(name)
  const senders = loadSenders().slice(0, 2)
  const runs = []
  for (let index = 0; index < count; index++) {
    const sender = senders[index % 2]
    const draft = drafter(sender.address, random)
    const fees = { maxFeePerGas: 10n ** 10n, maxPriorityFeePerGas: 1n }
    const type = draft.type ?? (isAtLeast(terms.fork, 'london') ? 2 : 0)
    const { raw } = signTransaction({ ...draft, ...fees, type, chainId: terms.chainId, nonce: index >> 1 }, sender)
    const result = await vm.run(raw, BLOCK_NUMBER)
    runs.push({ draft, result, failure: result.execResult.exceptionError?.error })
    await inspect({ draft, result, vm })
  }
  return { vm, runs, drafters, failures: distinct(runs.flatMap(({ failure }) => failure ?? [])) }
}

describe('transfers', () => {
  it.each([
    ['constantinople', startingOn('constantinopleBlock'), [0]],
    ['berlin', startingOn('berlinBlock'), [0, 1]],
    ['prague', {}, [0, 1, 2]],
  ])('pay new and known accounts with the types of %s', async (_, config, types) => {
    const { vm, runs, failures } = await run('transfers', 24, config)
    expect(failures).toEqual([])
    expect(distinct(runs.map(({ draft }) => draft.type))).toEqual(types)
    const recipients = distinct(runs.map(({ draft }) => draft.to))
    expect(recipients.length).toBeGreaterThan(2)
    expect(recipients.length).toBeLessThan(runs.length)
    for (const { draft } of runs) expect((await vm.account(draft.to)).balance).toBeGreaterThanOrEqual(draft.value)
  })
})

it('erc20 deposits, transfers and withdraws, and never overspends', async () => {
  const { runs, failures } = await run('erc20', 40)
  expect(failures).toEqual([])
  expect(distinct(runs.map(({ draft }) => draft.data.slice(0, 10)))).toEqual(['0x2e1a7d4d', '0xa9059cbb', '0xd0e30db0'])
})

describe('storage', () => {
  const { store, sparseStore } = LOAD_CONTRACTS
  const isFold = ({ data }) => data.slice(2, 10) === store.selectors['fold(uint256,uint256,uint256)']

  it('writes slots, clears written ones, and builds on a few hot ones', async () => {
    const { runs, failures } = await run('storage', 40, {}, async ({ draft, vm }) => {
      const [first, count, value] = argumentsOf(draft)
      if (!isFold(draft)) expect(await vm.slot(draft.to, first + count - 1n)).toBe(value)
    })
    expect(failures).toEqual([])
    const drafts = runs.map(({ draft }) => draft)
    expect(distinct(drafts.filter(isFold).flatMap((draft) => argumentsOf(draft).slice(0, 2)))).toEqual([0n, 1n, 2n, 3n])
    const sparse = runs.filter(({ draft }) => draft.to === sparseStore.address)
    const slotsOf = (some) => distinct(some.map(({ draft }) => Number(argumentsOf(draft)[0])))
    expect(slotsOf(sparse)).toEqual(distinct(LONE_SLOTS))
    expect(slotsOf(sparse.filter(({ result }) => result.execResult.gasRefund > 0n))).toEqual(distinct(LONE_SLOTS))
  })

  it('folds both of its reads into what it writes', async () => {
    const folded = async (...values) => {
      const vm = await libraryVm(plan().genesis)
      const call = (...args) => vm.call({ to: store.address, data: encodeCall(store, ...args) })
      for (const [slot, value] of values.entries()) await call('write(uint256,uint256,uint256)', slot, 1, value)
      await call('fold(uint256,uint256,uint256)', 0, 1, 9)
      return vm.slot(store.address, 1)
    }
    expect(distinct([await folded(1, 1), await folded(2, 1), await folded(1, 2)])).toHaveLength(3)
  })

  it('has lone slots whose one sibling is a leaf, a branch and an extension', async () => {
    const trie = await createMPT({ useKeyHashing: true })
    expect(plan().genesis.alloc.get(sparseStore.address).storage).toEqual(sparseStorage())
    for (const slot of sparseStorage().keys()) await trie.put(fromHex(slot), Uint8Array.of(1))
    const siblings = []
    for (const slot of LONE_SLOTS) {
      const { stack } = await trie.findPath(keccak(fromHex(toWord(slot))))
      const [, ...others] = stack.at(-2).getChildren()
      // A node that is inlined in its parent would be in every witness anyway.
      for (const [, hash] of others) siblings.push([hash.length, (await trie.lookupNode(hash)).constructor.name])
    }
    expect(siblings).toEqual(['Leaf', 'Branch', 'Extension'].map((kind) => [32, `${kind}MPTNode`]))
  })
})

it('requests makes all three kinds, in the contracts where the genesis has them', async () => {
  const depositContractAddress = `0x${'42'.repeat(20)}`
  const genesis = parseGenesis({ config: { chainId: 3, pragueTime: 0, depositContractAddress }, gasLimit: 9_000_000 })
  const { vm, runs, failures } = await run('requests', 16, { ...POS, genesis })
  expect(failures).toEqual([])
  const logs = runs.map(({ draft, result }) => `${draft.to} ${result.receipt.logs.map(([, , data]) => data.length)}`)
  const { withdrawals, consolidations } = SYSTEM_CONTRACTS
  expect(distinct(logs)).toEqual([`${withdrawals} 76`, `${consolidations} 116`, `${depositContractAddress} 576`])
  const queued = runs.filter(({ draft }) => draft.to === withdrawals).length
  expect(fromHex(await vm.call({ from: SYSTEM_ADDRESS, to: withdrawals }))).toHaveLength(76 * queued)
})

it('deploy makes contracts with storage, of which some share their code', async () => {
  const { vm, runs, failures } = await run('deploy', 20)
  expect(failures).toEqual([])
  const created = runs.map(({ result }) => result.createdAddress.toString())
  const codes = distinct(await Promise.all(created.map(vm.code)))
  expect(codes.length).toBeGreaterThan(4)
  expect(codes.length).toBeLessThan(created.length)
  expect(await vm.slot(created[0], 0)).toBe(BigInt(loadSenders()[0].address))
})

it('logs have every number of topics, and the size asked for', async () => {
  const { runs, failures } = await run('logs', 12, {}, async ({ draft, result }) => {
    const [count, size] = argumentsOf(draft).map(Number)
    expect(result.receipt.logs.map(([, , data]) => data.length)).toEqual(Array(count).fill(size))
  })
  expect(failures).toEqual([])
  const topicCounts = runs.flatMap(({ result }) => result.receipt.logs.map(([, topics]) => topics.length))
  expect(distinct(topicCounts)).toEqual([0, 1, 2, 3, 4])
})

it('blockhash stores the hashes within 256 blocks, and zero beyond', async () => {
  const { runs } = await run('blockhash', 60, {}, async ({ draft, vm }) => {
    const [depth] = argumentsOf(draft).map(Number)
    const expected = depth >= 1 && depth <= 256 ? bytesToBigInt(hashOfBlock(BLOCK_NUMBER - depth)) : 0n
    expect(await vm.slot(draft.to, depth)).toBe(expected)
  })
  const depths = runs.map(({ draft }) => argumentsOf(draft)[0])
  expect(depths).toEqual(expect.arrayContaining([1n, 2n, 257n]))
  expect(depths.slice(0, 2)).toContain(256n)
})

it('reverts fail in all three ways, and leave nothing', async () => {
  const { vm, runs, failures } = await run('reverts', 15)
  expect(failures).toEqual(['invalid opcode', 'out of gas', 'revert'])
  expect(runs.every(({ failure, result }) => failure && result.receipt.logs.length === 0)).toBe(true)
  expect(await vm.slot(LOAD_CONTRACTS.failing.address, 0)).toBe(0n)
})

it('delegations are set, used and cleared, by accounts that never send', async () => {
  const seen = []
  const { failures } = await run('delegations', 24, {}, async ({ draft, vm }) => {
    expect(loadSenders().map(({ address }) => address)).not.toContain(draft.to)
    const isCleared = draft.authorizations?.[0].delegate === ZERO_ADDRESS
    seen.push(isCleared ? 'clear' : draft.authorizations ? 'set' : 'use')
    expect(await vm.code(draft.to)).toBe(isCleared ? '0x' : `0xef0100${LOAD_CONTRACTS.store.address.slice(2)}`)
    const [slot, , value] = argumentsOf(draft)
    if (!isCleared) expect(await vm.slot(draft.to, slot)).toBe(value)
  })
  expect(failures).toEqual([])
  expect(distinct(seen)).toEqual(['clear', 'set', 'use'])
})

describe('mixed', () => {
  it.each([
    ['constantinople', startingOn('constantinopleBlock'), ['delegations', 'requests']],
    ['osaka', { fork: 'osaka' }, ['requests']],
    ['a small gas limit', { gasLimit: 100_000n }, ['storage', 'deploy', 'requests']],
    ['proof of stake', POS, []],
    ['amsterdam', { ...POS, fork: 'amsterdam' }, []],
  ])('sends all that can run with %s, each with enough gas', async (_, config, left) => {
    const { runs, drafters } = await run('mixed', 60, config)
    const expected = LOADS.map(({ name }) => name).filter((name) => name !== 'blobs' && !left.includes(name))
    expect(distinct(drafters.usedKinds().map(({ name }) => name))).toEqual(distinct(expected))
    for (const { draft, failure } of runs) expect(Boolean(failure)).toBe(draft.to === LOAD_CONTRACTS.failing.address)
  })
})

it('names what keeps a kind from running', () => {
  const obstacle = (name, config) =>
    obstacleTo(kindNamed(name), chainTerms(plan(config).genesis, config.consensus ?? 'qbft'))
  expect(obstacle('delegations', {})).toBeUndefined()
  expect(obstacle('delegations', { fork: 'cancun' })).toMatch(
    'needs prague or later, and this network starts on cancun',
  )
  expect(obstacle('deploy', startingOn('londonBlock', { pertxgaslimit: 50_000 }))).toMatch('this network allows 50000')
  expect(obstacle('mixed', { gasLimit: 20_000n })).toMatch('this network allows 20000')
  expect(obstacle('storage', { ...POS, fork: 'amsterdam', gasLimit: 1_000_000n })).toMatch('needs 1300000 gas')
  for (const name of ['blobs', 'requests']) {
    expect(obstacle(name, POS)).toBeUndefined()
    expect(obstacle(name, {})).toMatch('needs a network with consensus: pos')
    expect(obstacle(name, { ...POS, fork: 'shanghai' })).toMatch('starts on shanghai')
  }
  const own = (config) => ({ ...POS, genesis: parseGenesis({ config: { chainId: 3, ...config }, gasLimit: 9e6 }) })
  expect(obstacle('blobs', own({ cancunTime: 0, osakaTime: 9 }))).toMatch('reaches osaka after block 0')
  const cancun = { target: 0, max: 0, baseFeeUpdateFraction: 1 }
  expect(obstacle('blobs', own({ cancunTime: 0, blobSchedule: { cancun } }))).toMatch('allows no blob')
})
