import { expect, it } from 'vitest'
import { EMPTY_LIST_HASH } from '../../../../base/keccak.ts'
import { checkDifficulty, checkOmmers, miningRewards } from '../../../../nodes/client/chain/proof-of-work.ts'
import { createChainSpec } from '../../../../nodes/client/chain/spec.ts'
import { createTestWorld } from '../test-host.ts'
import { forksUpTo, mine, openTestChain, testGenesis } from './test-chain.ts'

const specOf = (fork) => createChainSpec(testGenesis({ forks: forksUpTo(fork) }))

it.each([
  ['frontier', 1, 12n, 2_049_000n],
  ['frontier', 1, 13n, 2_047_000n],
  ['homestead', 1, 15n, 2_048_000n],
  ['homestead', 1, 35n, 2_046_000n],
  ['homestead', 500_000, 15n, 2_048_008n],
  ['byzantium', 500_000, 8n, 2_049_000n],
  ['byzantium', 3_500_000, 9n, 2_048_008n],
  ['london', 1, 5000n, 1_949_000n],
])('under %s, block %d after %s s has the difficulty %s and no other', (fork, number, timestamp, difficulty) => {
  const parent = { timestamp: 0n, difficulty: 2_048_000n, ommersHash: EMPTY_LIST_HASH }
  checkDifficulty({ number, timestamp, difficulty }, parent, specOf(fork))
  expect(() => checkDifficulty({ number, timestamp, difficulty: difficulty + 1n }, parent, specOf(fork))).toThrow(
    `its parent gives ${difficulty}`,
  )
})

it('rewards a miner and its ommer', () => {
  const block = { header: { number: 10, timestamp: 0n, coinbase: 'miner' }, ommers: [{ number: 8, coinbase: 'ommer' }] }
  expect(miningRewards(block, specOf('homestead'))).toEqual([
    { address: 'ommer', amount: 375n * 10n ** 16n },
    { address: 'miner', amount: 515_625n * 10n ** 13n },
  ])
})

it('takes as an ommer only a new sibling of one of the six newest ancestors', async () => {
  const world = createTestWorld()
  const chain = await world.drive(() => openTestChain(world.host('node')))
  for (let count = 0; count < 9; count++) await world.drive(() => mine(chain))
  const at = (number) => chain.block(chain.hashAt(number)).header
  const sibling = (number) => ({ ...at(number), extraData: '0x01' })
  const check =
    (...ommers) =>
    () =>
      checkOmmers({ header: at(9), ommers }, chain, () => {})
  expect(check(sibling(8), sibling(3))).not.toThrow()
  for (const number of [9, 2]) expect(check(sibling(number))).toThrow('no sibling of a recent ancestor')
  expect(check(at(7))).toThrow('in the chain already')
  expect(check(sibling(7), sibling(7))).toThrow('in the chain already')
})
