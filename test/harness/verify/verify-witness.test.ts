import { describe, expect, it, onTestFinished, vi } from 'vitest'
import { fromHex, toWord, ZERO_HASH } from '../../../base/hex.ts'
import { keccakHex } from '../../../base/keccak.ts'
import { OracleState } from '../../../harness/verify/oracle-state.ts'
import { verifyWitness } from '../../../harness/verify/verify-witness.ts'
import { BOB, SENDER, testChain } from './test-history.ts'

const MAIN = `0x${'aa'.repeat(20)}`
const OTHER = `0x${'07'.repeat(20)}`
const OTHER_CODE = '0x60016002'
const PUSH_OTHER = `73${OTHER.slice(2)}`
const callOther = (opcode, value = '') => `6000600060006000${value}${PUSH_OTHER}6000${opcode}`

/** A block, after `emptyBlocks` others, whose second transaction runs this code. `verify` takes items out first. */
async function running(code, { fork = 'prague', gas = 200_000n, storage, emptyBlocks = 0, other = OTHER_CODE } = {}) {
  const alloc = { [MAIN]: { code: `0x${code}`, storage }, [OTHER]: { code: other }, [BOB]: { code: OTHER_CODE } }
  const chain = await testChain({ fork, alloc })
  for (let count = 0; count < emptyBlocks; count++) await chain.add()
  const witness = await chain.fullWitness()
  const leaves = { other: await chain.leafOf(OTHER) }
  for (const slot of Object.keys(storage ?? {})) leaves[slot] = await chain.leafOf(MAIN, BigInt(slot))
  const { block } = (await chain.add({ txs: [{ to: SENDER }, { to: MAIN, gasLimit: 21_000n + gas }] })).entry
  const { genesis } = chain.history
  const verify = (...omitted) => {
    const lists = Object.entries(witness).map(([name, list]) => [name, list.filter((item) => !omitted.includes(item))])
    return verifyWitness({ block, witness: Object.fromEntries(lists), genesis })
  }
  return { block, witness, genesis, leaves, verify }
}

const hashOf = (item) => keccakHex(fromHex(item))
const PASS = { verdict: 'pass', faults: [] }

describe('a missing item', () => {
  it('is named with the account and the transaction that needed it, though the call reverts', async () => {
    const { verify, leaves, block } = await running(`${PUSH_OTHER}31600080fd`)
    expect(await verify()).toMatchObject(PASS)
    const { missing, faults } = await verify(leaves.other)
    expect(missing).toEqual({ kind: 'node', hash: hashOf(leaves.other), address: OTHER, isSibling: false, step: 2 })
    expect(faults[0]).toContain(`account ${OTHER}, needed by transaction 1 (${block.transactions[1].hash.slice(0, 6)}`)
  })

  it('is named with its slot', async () => {
    const { verify, leaves } = await running('600154', { storage: { '0x1': '0x5', '0x2': '0x6' } })
    expect(await verify(leaves['0x2'])).toMatchObject(PASS)
    expect((await verify(leaves['0x1'])).faults[0]).toContain(`on the path to slot ${toWord(1)} of ${MAIN}`)
  })

  it('can be the sibling of a deleted slot, unless a later write keeps the branch', async () => {
    const storage = { '0x1': '0x5', '0x2': '0x6' }
    const deleting = await running('6000600155', { storage })
    const { missing, faults } = await deleting.verify(deleting.leaves['0x2'])
    expect(missing).toMatchObject({ isSibling: true, address: MAIN, slot: toWord(1), step: 2 })
    expect(faults[0]).toContain(`once slot ${toWord(1)} of ${MAIN} is deleted by transaction 1`)
    const inserting = await running('60006001556001600355', { storage })
    expect(await inserting.verify(inserting.leaves['0x2'])).toMatchObject(PASS)
  })

  it.each([
    ['a call', callOther('fa')],
    ['EXTCODESIZE', `${PUSH_OTHER}3b`],
    ['an EXTCODECOPY of no bytes', `600060006000${PUSH_OTHER}3c`],
  ])('can be the code for %s', async (_name, code) => {
    const { verify } = await running(code)
    expect(await verify(OTHER_CODE)).toMatchObject({ missing: { kind: 'code', address: OTHER, step: 2 } })
  })

  it('can be the code behind a delegation, for a call whose value cannot be paid', async () => {
    const { verify } = await running(callOther('f1', '6001'), { other: `0xef0100${BOB.slice(2)}` })
    expect(await verify(OTHER_CODE)).toMatchObject({ missing: { kind: 'code', address: BOB } })
  })

  it('can be any header from the oldest that BLOCKHASH asks for to the parent', async () => {
    const { verify, witness } = await running('600140600055', { emptyBlocks: 3 })
    const [zero, ...needed] = witness.headers
    expect(await verify(zero)).toMatchObject(PASS)
    for (const header of needed)
      expect((await verify(header)).missing).toMatchObject({ hash: header.hash, number: Number(header.number) })
    expect((await verify(needed[1])).faults[0]).toMatch(/header of block 2 .* for BLOCKHASH\(1\) by transaction 1/)
  })

  it('is the parent if a header only claims its hash', async () => {
    const { block, witness, genesis } = await running('00')
    const headers = [{ ...witness.headers[0], stateRoot: ZERO_HASH }]
    const { faults } = await verifyWitness({ block, witness: { ...witness, headers }, genesis })
    expect(faults[0]).toContain(`the header of block 0 (${block.parentHash}), the parent`)
  })

  it('is reported even if the EVM swallows the error', async () => {
    const { verify } = await running(`${PUSH_OTHER}3b`)
    const { getCode } = OracleState.prototype
    const spy = vi.spyOn(OracleState.prototype, 'getCode').mockImplementation(function (address) {
      return getCode.call(this, address).catch(() => new Uint8Array(0))
    })
    onTestFinished(() => spy.mockRestore())
    expect(await verify(OTHER_CODE)).toMatchObject({ cause: 'incomplete', missing: { address: OTHER } })
  })
})

describe('a witness need not hold', () => {
  it('code of which only the hash is read', async () => {
    const { verify } = await running(`${PUSH_OTHER}3f600055`)
    expect(await verify(OTHER_CODE)).toMatchObject(PASS)
  })

  it.each([
    ['CALL', callOther('f1', '6001'), 21n + 2600n + 9000n],
    ['STATICCALL', callOther('fa'), 18n + 2600n],
    ['DELEGATECALL with memory', `602060006000600073${OTHER.slice(2)}6000f4`, 18n + 2600n + 3n],
  ])('the target of a %s whose access cannot be paid', async (_name, code, least) => {
    const short = await running(code, { gas: least - 1n })
    expect(await short.verify(short.leaves.other)).toMatchObject(PASS)
    const paid = await running(code, { gas: least })
    expect(await paid.verify(paid.leaves.other)).toMatchObject({ cause: 'incomplete' })
  })

  it('the slot of an SSTORE that has only the stipend', async () => {
    const storage = { '0x1': '0x5', '0x2': '0x6' }
    const short = await running('6007600155', { storage, gas: 2306n })
    expect(await short.verify(short.leaves['0x1'])).toMatchObject(PASS)
    const paid = await running('6007600155', { storage, gas: 2307n })
    expect(await paid.verify(paid.leaves['0x1'])).toMatchObject({ cause: 'incomplete' })
  })

  it('anything but the parent, for an empty QBFT block', async () => {
    const chain = await testChain({ fork: 'osaka' })
    const { header } = await chain.add()
    const witness = { state: [], codes: null, headers: [header] }
    const { block } = (await chain.add()).entry
    expect(await verifyWitness({ block, witness, genesis: chain.history.genesis })).toMatchObject(PASS)
  })
})

it('takes items in any order, and counts those that it did not need', async () => {
  const { block, witness, genesis, verify } = await running('00', { emptyBlocks: 1 })
  const { unused } = await verify()
  const surplus = {
    state: [...witness.state, '0x80', '0xff'],
    codes: [...witness.codes, '0x'],
    headers: witness.headers,
  }
  const reversed = Object.fromEntries(Object.entries(surplus).map(([name, list]) => [name, list.toReversed()]))
  expect(await verifyWitness({ block, witness: reversed, genesis })).toMatchObject({
    ...PASS,
    unused: { nodes: unused.nodes + 2, codes: unused.codes + 1, headers: 1 },
  })
})

it('compares each field that execution decides, and blames the block', async () => {
  const { block, witness, genesis } = await running('60006000a0')
  const verify = (fields) => verifyWitness({ block: { ...block, ...fields }, witness, genesis })
  for (const name of ['stateRoot', 'receiptsRoot', 'transactionsRoot', 'logsBloom', 'requestsHash', 'withdrawalsRoot'])
    expect(await verify({ [name]: ZERO_HASH })).toMatchObject({
      cause: 'mismatch',
      faults: [expect.stringContaining(name)],
    })
  expect((await verify({ gasUsed: '0x1' })).faults).toEqual([expect.stringContaining('has the gasUsed 1,')])
  expect(await verify({ transactions: block.transactions.slice(1) })).toMatchObject({
    cause: 'invalid',
    faults: [expect.stringContaining('correct nonce')],
  })
})

it('finds a block invalid whose request contract is proven absent', async () => {
  const [depositContractAddress, withdrawalRequestContractAddress, consolidationRequestContractAddress] = [
    BOB,
    MAIN,
    OTHER,
  ]
  const config = { depositContractAddress, withdrawalRequestContractAddress, consolidationRequestContractAddress }
  const chain = await testChain({ fork: 'prague', config, alloc: { [MAIN]: { code: '0x00' } } })
  const witness = await chain.fullWitness()
  const { block } = (await chain.add()).entry
  expect((await verifyWitness({ block, witness, genesis: chain.history.genesis })).faults).toEqual([
    `is invalid: the request contract ${OTHER} has no code`,
  ])
})
