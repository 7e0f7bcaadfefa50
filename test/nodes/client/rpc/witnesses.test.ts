import { expect, it, vi } from 'vitest'
import { toHex, toWord } from '../../../../base/hex.ts'
import { isHeavy } from '../../../../nodes/client/rpc/permits.ts'
import { ACCOUNTS, growBranch, signTransaction, testGenesis } from '../chain/test-chain.ts'
import { BOX, BOX_CODE, refusal, startNode } from './test-node.ts'

const genesis = testGenesis({ alloc: [[BOX, { code: BOX_CODE }]] })
const store = (value) => ({ to: BOX, data: toWord(value) })

it('serves the same witness by number, tag and hash, and in each mode of reth', async () => {
  const { mine, call } = await startNode({ genesis })
  const { hash } = await mine(store(1))
  const witness = await call('debug_executionWitness', '0x1')
  expect(witness).toEqual({
    state: expect.any(Array),
    codes: [BOX_CODE],
    headers: [await call('debug_getRawHeader', '0x0')],
  })
  for (const params of [['latest'], [hash], [{ blockHash: hash }], [hash, 'legacy'], [hash, 'canonical']])
    expect(await call('debug_executionWitness', ...params)).toEqual(witness)
  expect(await call('debug_executionWitnessByBlockHash', hash)).toEqual(witness)
  expect(['debug_executionWitness', 'debug_executionWitnessByBlockHash'].every((name) => isHeavy(name, []))).toBe(true)
})

it('serves a block as before once it is old and abandoned, and writes nothing for it', async () => {
  const { world, host, chain, mine, call } = await startNode({ genesis })
  const fork = await mine(store(1))
  const { hash } = await mine(store(0))
  const answers = () =>
    Promise.all(['debug_executionWitness', 'eth_getBlockAccessList'].map((name) => call(name, hash)))
  const before = await answers()

  const rival = await signTransaction(ACCOUNTS[1], store(2))
  await world.drive(async () => {
    const branch = await growBranch(chain, fork, [[rival], ...new Array(40).fill([])])
    await chain.setForkChoice({ head: branch.at(-1).hash })
    await chain.close()
  })
  const write = vi.spyOn(host.disk, 'write')
  expect(await answers()).toEqual(before)
  expect(await call('debug_executionWitness', '0x2')).not.toEqual(before[0])
  expect(write).not.toHaveBeenCalled()
})

it('refuses block 0, an unknown block, an unknown mode, and a block without the state before it', async () => {
  const { mine, call } = await startNode({ genesis, wrap: (chain) => ({ ...chain, stateAt: () => undefined }) })
  await mine()
  const asking = (...params) => expect(call('debug_executionWitness', ...params)).rejects
  await asking('earliest').toMatchObject(refusal(-32000, 'block 0'))
  await asking('0x2').toMatchObject(refusal(-32001, 'not found'))
  await asking('0x1', 'full').toMatchObject(refusal(-32602, 'argument 1'))
  await asking('0x1').toMatchObject(refusal(4444, 'pruned history unavailable'))
})

it('serves the access list as JSON and as RLP', async () => {
  const { mine, call } = await startNode({ genesis })
  const block = await mine({ ...store(5), value: 3n }, { data: '0x60016000f3' })
  const list = await call('eth_getBlockAccessList', 'latest')
  expect(list).toContainEqual({
    address: BOX,
    storageChanges: [{ key: toWord(0), changes: [{ index: '0x1', value: toWord(5) }] }],
    storageReads: [],
    balanceChanges: [{ index: '0x1', value: '0x3' }],
    nonceChanges: [],
    codeChanges: [],
  })
  expect(list).toContainEqual(
    expect.objectContaining({
      nonceChanges: [{ index: '0x2', value: '0x1' }],
      codeChanges: [{ index: '0x2', code: '0x00' }],
    }),
  )
  expect(await call('debug_getRawBlockAccessList', block.hash)).toBe(toHex(block.execution.accessList))
  expect([await call('eth_getBlockAccessList', '0x0'), await call('eth_getBlockAccessList', '0x2')]).toEqual([[], null])
  await expect(call('debug_getRawBlockAccessList', '0x2')).rejects.toMatchObject(refusal(-32001))
})

it('executes a block again only once its footprint is forgotten', async () => {
  const replay = vi.fn()
  const wrap = (chain) => ({ ...chain, replay: replay.mockImplementation(chain.replay) })
  const { mine, call } = await startNode({ genesis, wrap })
  const { hash } = await mine(store(1))
  const witness = await call('debug_executionWitness', hash)
  expect(replay).not.toHaveBeenCalled()
  for (let count = 0; count < 16; count++) await mine()
  expect(await call('debug_executionWitness', hash)).toEqual(witness)
  expect(replay).toHaveBeenCalledOnce()
})
