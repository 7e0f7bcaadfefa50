import { eoaCode7702SignAuthorization } from '@ethereumjs/util'
import { getContractAddress } from 'viem/utils'
import { describe, expect, it } from 'vitest'
import { toHex, toQuantity, toWord } from '../../../base/hex.ts'
import { stateRoot } from '../../../harness/checks/state-root.ts'
import { reexecute } from '../../../harness/verify/reexecution.ts'
import { KEYS } from '../verify/sealed-headers.ts'
import { BOB, judge, SENDER, testChain } from '../verify/test-history.ts'

const PROBE = `0x${'c0'.repeat(20)}`
// Stores BLOCKHASH(NUMBER - 2), COINBASE and opcode 0x44 in slots 0 to 2, and logs the topic 7.
const alloc = { [PROBE]: { code: '0x600243034060005541600155446002556007600080a100' } }
const transfer = { to: BOB, value: 5n }
const probe = { to: PROBE }
const WRONG = toWord(1)
const withdrawals = [{ index: '0x0', validatorIndex: '0x9', address: BOB, amount: '0x3' }]
const failure = (message) => ({ verdict: 'fail', text: expect.stringMatching(message) })

describe('the state-root check', () => {
  it.each(['chainstart', 'constantinople', 'london', 'prague', 'osaka'])('passes a chain under %s', async (fork) => {
    const chain = await testChain({ fork, alloc })
    await chain.add({ txs: [transfer, { data: '0x600160005560016000f3' }] })
    await chain.add()
    await chain.add({ txs: [probe, { ...probe, gasLimit: 22_000n }, probe] })
    expect(await judge(stateRoot, chain)).toMatchObject({ verdict: 'pass', examined: 6 })
  })

  it('passes every type of transaction, and withdrawals', async () => {
    const chain = await testChain({ fork: 'prague', alloc })
    const authorization = eoaCode7702SignAuthorization(
      { chainId: '0x', address: PROBE, nonce: '0x' },
      KEYS[6].privateKey,
    )
    const txs = [
      { ...probe, type: 1, accessList: [{ address: PROBE, storageKeys: [toWord(1)] }] },
      { ...transfer, type: 2 },
      { ...transfer, type: 3, maxFeePerBlobGas: 1n, blobVersionedHashes: [`0x01${'00'.repeat(31)}`] },
      { to: KEYS[6].address, type: 4, authorizationList: [authorization] },
    ]
    const { entry } = await chain.add({ txs, withdrawals })
    expect(entry.receipts[3].logs).toHaveLength(1)
    expect((await judge(stateRoot, chain)).verdict).toBe('pass')
  })

  it('runs each branch on its own parent, with its own block hashes', async () => {
    const chain = await testChain({ alloc })
    const genesis = chain.head
    const tips = [genesis, genesis]
    for (const txs of [[transfer], [], [probe]])
      for (const side of [0, 1])
        tips[side] = (await chain.add({ on: tips[side], txs: [...txs, { to: BOB, value: BigInt(side) }] })).header
    expect(await judge(stateRoot, chain)).toMatchObject({ verdict: 'pass', examined: 12 })
  })

  it('gives no storage to an account that is paid after it destroyed itself', async () => {
    const chain = await testChain()
    // Each call stores its calldata's size in slot 1; a call with data then destroys the contract.
    const runtime = '3660015536600957005b33ff'
    await chain.add({ txs: [{ data: `0x60016000556b${runtime}600052600c6014f3` }] })
    const to = getContractAddress({ from: SENDER, nonce: 0n })
    await chain.add({ txs: [{ to }, { to, data: '0x01' }, { to, value: 1n }] })
    expect((await judge(stateRoot, chain)).verdict).toBe('pass')
  })

  it('pays rewards and fees as the transitions say', async () => {
    const options = {
      alloc,
      qbft: { blockreward: '7', miningbeneficiary: BOB },
      transitions: [{ block: 2, blockreward: '9', miningbeneficiary: '' }],
    }
    const chain = await testChain(options)
    await chain.add({ txs: [probe], reward: 7n, payee: BOB })
    await chain.add({ reward: 9n })
    expect((await judge(stateRoot, chain)).verdict).toBe('pass')
    await chain.add({ reward: 7n })
    expect(await judge(stateRoot, chain)).toMatchObject(failure(/block 3 .* stateRoot/))
  })

  it('takes free transactions under zeroBaseFee', async () => {
    const chain = await testChain({ config: { zeroBaseFee: true } })
    await chain.add({ txs: [{ ...transfer, gasPrice: 0n }] })
    expect((await judge(stateRoot, chain)).verdict).toBe('pass')
  })

  it('applies contractSizeLimit', async () => {
    const verdicts = []
    for (const contractSizeLimit of [32, 31]) {
      const chain = await testChain({ config: { contractSizeLimit } })
      await chain.add({ txs: [{ data: '0x60206000f3' }] })
      verdicts.push((await judge(stateRoot, chain)).verdict)
    }
    expect(verdicts).toEqual(['pass', 'fail'])
  })

  it("lets pertxgaslimit replace Osaka's limit", async () => {
    const texts = []
    for (const qbft of [{}, { pertxgaslimit: 0 }, { pertxgaslimit: 100_000 }]) {
      const chain = await testChain({ fork: 'prague', config: { osakaTime: 0 }, qbft })
      await chain.add({ txs: [{ ...transfer, gasLimit: 20_000_000n }] })
      texts.push((await judge(stateRoot, chain)).text)
    }
    expect(texts).toEqual([
      expect.stringContaining('limit of 16777216'),
      '',
      expect.stringContaining('limit of 100000'),
    ])
  })

  it('makes system calls only if the genesis names all three contracts', async () => {
    const two = { depositContractAddress: BOB, withdrawalRequestContractAddress: PROBE }
    const texts = []
    for (const config of [two, { ...two, consolidationRequestContractAddress: BOB }]) {
      const chain = await testChain({ fork: 'prague', alloc, config })
      await chain.add()
      texts.push((await judge(stateRoot, chain)).text)
    }
    expect(texts).toEqual(['', expect.stringContaining(`the request contract ${BOB} has no code`)])
  })

  it.each([
    ['stateRoot', WRONG],
    ['transactionsRoot', WRONG],
    ['receiptsRoot', WRONG],
    ['withdrawalsRoot', WRONG],
    ['requestsHash', WRONG],
    ['logsBloom', toHex(new Uint8Array(256))],
    ['gasUsed', '0x1'],
    ['blobGasUsed', '0x20000'],
  ])('fails on the one node that holds a wrong %s', async (field, value) => {
    const chain = await testChain({ fork: 'prague', alloc })
    const { commits } = await chain.add({ txs: [probe] })
    commits[1].differs = { [field]: value }
    const { violations } = await judge(stateRoot, chain)
    expect(violations).toMatchObject([{ node: 'v1', block: 1, message: expect.stringContaining(field) }])
  })

  it('fails on a wrong root in an empty block or block 0, and not on the blocks after', async () => {
    const chain = await testChain()
    await chain.add({ fields: { stateRoot: WRONG } })
    await chain.add({ txs: [transfer] })
    chain.facts.find((fact) => fact.type === 'block').block.stateRoot = WRONG
    expect((await judge(stateRoot, chain)).violations.map(({ block }) => block)).toEqual([0, 1, 1])
  })

  it('lets a header lack a later field only while that loses nothing, and never have one early', async () => {
    const chain = await testChain({ fork: 'prague' })
    const differs = { withdrawalsRoot: null, blobGasUsed: null, requestsHash: null }
    ;(await chain.add()).commits[0].differs = differs
    expect((await judge(stateRoot, chain)).verdict).toBe('pass')
    ;(await chain.add({ withdrawals })).commits[0].differs = differs
    expect(await judge(stateRoot, chain)).toMatchObject(failure('has no withdrawalsRoot'))
    const london = await testChain()
    await london.add({ fields: { withdrawalsRoot: WRONG } })
    expect(await judge(stateRoot, london)).toMatchObject(failure('its fork has none'))
  })

  it.each([
    ['a wrong nonce', { txs: [{ ...transfer, nonce: 4n, skip: true }] }, /transaction 0 .* refused: .*correct nonce/],
    ['too little ether', { txs: [{ to: BOB, value: 10n ** 30n, skip: true }] }, /enough funds/],
    ['a fee under the base fee', { txs: [{ ...transfer, gasPrice: 1n, skip: true }] }, /less than the block's baseFee/],
    ['too much gas', { txs: [transfer, { ...transfer, gasLimit: 30_000_000n, skip: true }] }, /has 29979000 left/],
    ['a wrong base fee', { fields: { baseFeePerGas: '0x1' } }, /base fee is 1, and must be 875000000/],
    ['excess blob gas', { fields: { excessBlobGas: '0x1' } }, /excess blob gas is 1/],
    ['early withdrawals', { withdrawals }, /withdrawals before Shanghai/],
  ])('fails on a block with %s', async (_, block, message) => {
    const chain = await testChain()
    await chain.add(block)
    expect(await judge(stateRoot, chain)).toMatchObject(failure(message))
  })

  it('still judges the sibling of a block that turned out invalid half way', async () => {
    const chain = await testChain()
    const genesis = chain.head
    await chain.add({ txs: [transfer, { ...transfer, nonce: 9n, skip: true }] })
    await chain.add({ on: genesis, txs: [transfer] })
    expect(await judge(stateRoot, chain)).toMatchObject({ examined: 4, violationCount: 2 })
  })

  it.each([
    ["a transaction's value", ({ block }) => Object.assign(block.transactions[0], { value: '0x6' }), /fields hash to/],
    ["a transaction's sender", ({ block }) => Object.assign(block.transactions[0], { from: BOB }), /is signed by/],
    ["a transaction's chain", ({ block }) => Object.assign(block.transactions[0], { v: '0x25' }), /refused: .*EIP155/],
    ['the count of receipts', ({ receipts }) => receipts.pop(), /1 receipts for 2 transactions/],
    ['a status', ({ receipts }) => Object.assign(receipts[1], { status: '0x0' }), /transaction 1 .* status is 0x0/],
    ['a gas price', ({ receipts }) => Object.assign(receipts[0], { effectiveGasPrice: '0x1' }), /effectiveGasPrice/],
    ['a created address', ({ receipts }) => Object.assign(receipts[0], { contractAddress: BOB }), /contractAddress/],
    ['the count of logs', ({ receipts }) => receipts[1].logs.pop(), /count of logs is 0/],
    ['a topic', ({ receipts }) => Object.assign(receipts[1].logs[0], { topics: [WRONG] }), /topics in log 0/],
    ['a balance', ({ balances }) => Object.assign(balances, { [BOB]: '0x6' }), /with 6 wei, but re-execution gives 5/],
    ['an untouched balance', ({ balances }) => Object.assign(balances, { [KEYS[6].address]: '0x1' }), /gives 0/],
    ['which balances changed', ({ balances }) => delete balances[BOB], /no change to 0xb0.* from 0 to 5 wei/],
  ])('fails if the node is wrong about %s', async (_, tamper, message) => {
    const chain = await testChain({ alloc })
    tamper((await chain.add({ txs: [transfer, probe] })).entry)
    expect(await judge(stateRoot, chain)).toMatchObject(failure(message))
  })

  it('compares the accounts that each node serves at the end, at its own block', async () => {
    const chain = await testChain()
    const { header } = await chain.add({ txs: [transfer] })
    await chain.add({ txs: [transfer] })
    const serve = (node, hash, balance, nonce = '0x0') =>
      chain.facts.push({ type: 'accounts', node, hash, accounts: { [BOB]: { balance: toQuantity(balance), nonce } } })
    serve('v0', chain.head.hash, 10)
    serve('v1', header.hash, 5)
    expect((await judge(stateRoot, chain)).verdict).toBe('pass')
    serve('v2', WRONG, 5)
    expect((await judge(stateRoot, chain)).verdict).toBe('inconclusive')
    serve('v3', header.hash, 10, '0x1')
    expect(await judge(stateRoot, chain)).toMatchObject(failure(/^v3's block 1 .* balance of 10 .*\n.* nonce of 1/))
  })

  it.each(['eth_getBlockReceipts', 'eth_getTransactionCount'])('is inconclusive once %s is refused', async (method) => {
    const chain = await testChain()
    ;(await chain.add({ txs: [transfer] })).entry.receipts = undefined
    expect((await judge(stateRoot, chain)).verdict).toBe('pass')
    chain.facts.push({ type: 'unanswered', node: 'v0', method, number: 1, reason: 'it answered null' })
    expect(await judge(stateRoot, chain)).toMatchObject({
      verdict: 'inconclusive',
      text: expect.stringContaining(method),
    })
  })

  it('is inconclusive if the oracle cannot run a block', async () => {
    const chain = await testChain()
    const { entry } = await chain.add({ txs: [transfer] })
    await chain.add()
    entry.block.transactions = [entry.block.transactions[0].hash]
    expect(await judge(stateRoot, chain)).toMatchObject({ verdict: 'inconclusive', examined: 0 })
  })

  it('is inconclusive without a parent, and executes only what is new when the history grows', async () => {
    const chain = await testChain()
    const blocks = []
    for (let count = 0; count < 3; count++) blocks.push(await chain.add({ txs: [transfer] }))
    chain.forget(blocks[1])
    const { history } = chain
    expect((await judge(stateRoot, { history })).reason).toMatch(/an ancestor of block 3 .* was not recorded/)
    const early = (await reexecute(history)).outcome(blocks[0].header.hash)
    history.append({ ...blocks[1].entry, atMs: 99 })
    const results = await Promise.all([judge(stateRoot, { history }), judge(stateRoot, { history })])
    expect(results.map(({ verdict }) => verdict)).toEqual(['pass', 'pass'])
    expect((await reexecute(history)).outcome(blocks[0].header.hash)).toBe(early)
  })
})
