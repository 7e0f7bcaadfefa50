import { readdirSync } from 'node:fs'
import { expect, it } from 'vitest'
import { parseGenesis } from '../../base/genesis-json.ts'
import { bigIntToBytes, fromHex, toQuantity, toWord } from '../../base/hex.ts'
import { keccakHex } from '../../base/keccak.ts'
import { readBlock } from '../../harness/verify/block-input.ts'
import { executeBlock } from '../../harness/verify/execute-block.ts'
import { fieldFaults } from '../../harness/verify/field-faults.ts'
import { MissingItemError } from '../../harness/verify/missing-item.ts'
import { publicChain } from '../../harness/verify/public-chains.ts'
import { MalformedError } from '../../harness/verify/rlp-reader.ts'
import { StateDraft } from '../../harness/verify/state-draft.ts'
import { StateStore } from '../../harness/verify/state-store.ts'
import { verifyWitness } from '../../harness/verify/verify-witness.ts'
import { WitnessAncestry } from '../../harness/verify/witness-ancestry.ts'
import { readWitness } from '../../harness/verify/witness-input.ts'
import { verifyWitnessCommand } from '../harness/verify/verify-command.ts'
import { scratch } from '../scratch.ts'
import { describeWithVectors, readVector, vectorPath } from '../vectors.ts'

const camelCase = (name) => name.replace(/_(.)/g, (_, letter) => letter.toUpperCase())

/** The layout of scroll-tech's verifier: snake case, with many quantities as numbers. */
function respelled(value) {
  if (typeof value === 'number') return toQuantity(value)
  if (Array.isArray(value)) return value.map(respelled)
  if (typeof value !== 'object' || value === null) return value
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [camelCase(key), respelled(each)]))
}

function scrollTransaction({ signature: { r, s, yParity }, transaction }) {
  const [[kind, { gasLimit, ...fields }]] = Object.entries(transaction)
  const type = ['Legacy', 'Eip2930', 'Eip1559'].indexOf(kind)
  const offset = type > 0 ? 0 : fields.chainId ? 35 + 2 * Number(fields.chainId) : 27
  return { ...fields, type: toQuantity(type), gas: gasLimit, r, s, v: toQuantity(offset + Number(yParity)) }
}

describeWithVectors('witnesses from public networks', () => {
  it.each([
    [100, '0xdfe2e70d6c116a541101cecbb256d7402d62125f6ddc9b607d49edc989825c64'],
    [73141, '0xd24707ed7813e6fdbd8bdf8bbb9847639884f5fe72c3cbe2b3f754f4d58799fd'],
  ])('passes mainnet block %i, under Frontier', async (number, hash) => {
    const path = (part) => vectorPath('witness/mainnet-frontier', `mainnet_${number}_${part}.json`)
    const { status, output } = await verifyWitnessCommand(path('block'), path('witness'), 'mainnet', '--json')
    expect(JSON.parse(output)).toMatchObject({ verdict: 'pass', block: { hash, fork: 'frontier' } })
    expect(status).toBe(0)
  })

  it("names the node that geth's witness of Hoodi block 1151683 lacks", async () => {
    const path = (part) => vectorPath('witness/hoodi-1151683', `1192c3_${part}.rlp`)
    const { status, output } = await verifyWitnessCommand(path('block'), path('witness'), 'hoodi')
    expect(output).toMatch(
      /^✗ block 1151683 \(0x678e…cd\) .* node 0x\w{64} on the path to the account 0x00d8b9e957becc0978a9882f0cd5e776cd7c5b20, needed by transaction 0 /,
    )
    expect(status).toBe(1)
  })

  it('passes Hoodi block 1265656, with no proof of the system address', async () => {
    const { blocks, witness } = readVector('witness/hoodi-1265656/cache_hoodi_1265656.json')
    const block = { ...blocks[0].header, ...blocks[0].body }
    const path = scratch({ block: JSON.stringify(block), witness: JSON.stringify(witness) })
    const { status, output } = await verifyWitnessCommand(path('block'), path('witness'), 'hoodi', '--json')
    expect(JSON.parse(output)).toMatchObject({
      block: { hash: '0xac77c202b2b33da757f785a4c240333c7d148bc2558f19c483e42fe3ca1ce6db' },
      items: { nodes: 1705, codes: 22, headers: 6 },
      unused: { codes: 0, headers: 0 },
    })
    expect(status).toBe(0)
  })

  // The file has no headers, so its state root and block hashes are taken on trust, below `verifyWitness`.
  it('gives the roots of mainnet block 23587691', async () => {
    const file = respelled(readVector('witness/mainnet-23587691/1-23587691.json'))
    const { header, withdrawals, states, codes, blockHashes } = file
    const genesis = publicChain('mainnet')
    const transactions = file.transactions.map(scrollTransaction)
    const json = { ...header, sha3Uncles: header.ommersHash, miner: header.beneficiary, transactions, withdrawals }
    const { block } = readBlock(json, genesis)
    expect(block.hash).toBe('0x9947c2115bd723806b7e9ebe5d1787696b7e87f00de6528e30f9314ea4382182')

    const number = Number(block.number)
    // A parent that used just its target leaves the base fee as it is.
    const gasUsed = toQuantity(BigInt(block.gasLimit) / 2n)
    const parent = { ...block, number: toQuantity(number - 1), timestamp: '0x1', gasUsed }
    const store = new StateStore({ nodes: states.map(fromHex), codes: codes.map(fromHex) })
    const draft = new StateDraft(store, file.prevStateRoot)
    const { fields } = await executeBlock(block, {
      genesis,
      parent,
      draft,
      hashAt: (at) => blockHashes[number - 1 - at],
    })
    expect(fieldFaults(genesis, block, fields)).toEqual([])
    expect(fields.stateRoot).toBe(header.stateRoot)
  })
})

describeWithVectors('the reference witnesses', () => {
  const genesis = parseGenesis({ config: { chainId: 1, terminalTotalDifficulty: 0, pragueTime: 0 }, gasLimit: 5000 })
  const cases = readdirSync(vectorPath('witness/spec'), { recursive: true })
    .filter((file) => file.endsWith('.json'))
    .map((file) => {
      const last = Object.values(readVector('witness/spec', file))[0].blocks.at(-1)
      const { block } = readBlock(last.rlp, genesis)
      return { ...last, file, block, mustPass: fromHex(last.statelessOutputBytes)[32] === 1 }
    })

  function open({ block, executionWitness }) {
    const { nodes, codes, headers } = readWitness(executionWitness, genesis)
    const store = new StateStore({ nodes, codes })
    return { store, draft: new StateDraft(store, new WitnessAncestry(block, headers).parent().stateRoot) }
  }

  function rootByAccessList(draft, accounts) {
    for (const { address, storageReads, storageChanges, balanceChanges, nonceChanges, codeChanges } of accounts) {
      draft.account(address)
      for (const slot of storageReads) draft.slot(address, toWord(BigInt(slot)))
      for (const { slot, slotChanges } of storageChanges)
        draft.setSlot(address, toWord(BigInt(slot)), bigIntToBytes(BigInt(slotChanges.at(-1).postValue)))
      for (const { postBalance } of balanceChanges) draft.change(address, { balance: BigInt(postBalance) })
      for (const { postNonce } of nonceChanges) draft.change(address, { nonce: BigInt(postNonce) })
      for (const { newCode } of codeChanges) draft.setCode(address, keccakHex(fromHex(newCode)), fromHex(newCode))
    }
    return draft.settle()
  }

  it('give the state root from the access list, or lack a node that it needs', () => {
    const counts = { matched: 0, missing: 0 }
    for (const test of cases.filter(({ file }) => !file.startsWith('witness_validation_headers'))) {
      const root = () => rootByAccessList(open(test).draft, test.blockAccessList)
      const lacksNode = test.file.includes('validation_state_missing')
      if (lacksNode) expect(root, test.file).toThrow(MissingItemError)
      else expect(root(), test.file).toBe(test.blockHeader.stateRoot)
      counts[lacksNode ? 'missing' : 'matched']++
    }
    expect(counts).toEqual({ matched: 31, missing: 5 })
  })

  // The library cannot run their draft of Amsterdam. Under Prague the gas differs, but the same state is read.
  const underPrague = ({ block }) => ({ ...block, slotNumber: undefined })

  it('are refused if they must be, for the item that was taken out', async () => {
    const refused = cases.filter(({ mustPass }) => !mustPass)
    expect(refused).toHaveLength(15)
    for (const test of refused) {
      const result = verifyWitness({ block: underPrague(test), witness: test.executionWitness, genesis })
      const kind = { state: 'node', codes: 'code', headers: 'header' }[/validation_([a-z]+)/.exec(test.file)[1]]
      if (test.file.includes('malformed')) await expect(result).rejects.toThrow(MalformedError)
      else expect(await result, test.file).toMatchObject({ cause: 'incomplete', missing: { kind } })
    }
  })

  it('hold just what execution reads, unless something was added', async () => {
    const accepted = cases.filter(({ mustPass }) => mustPass)
    expect(accepted).toHaveLength(24)
    for (const test of accepted) {
      const { store, draft } = open(test)
      const ancestry = new WitnessAncestry(test.block, readWitness(test.executionWitness, genesis).headers)
      const context = { genesis, parent: ancestry.parent(), draft, hashAt: (at) => ancestry.hashAt(at) }
      await executeBlock(underPrague(test), context)
      expect({ ...store.unread, headers: ancestry.unreadCount }, test.file).toEqual({
        nodes: Number(test.file.includes('extra_unused_trie_node')),
        codes: Number(test.file.includes('extra_unused_bytecode')),
        headers: 0,
      })
    }
  })
})
