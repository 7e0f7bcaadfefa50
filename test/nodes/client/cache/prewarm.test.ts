import { expect, it } from 'vitest'
import { toWord } from '../../../../base/hex.ts'
import { createPrewarmer } from '../../../../nodes/client/cache/prewarm.ts'
import { decodeTransaction } from '../../../../nodes/client/chain/transaction.ts'
import { ACCOUNTS, signTransaction } from '../chain/test-chain.ts'
import { addressOf } from './plain-state.ts'

const [CALLED, LISTED, PAID] = [1, 2, 3].map(addressOf)
const signed = async (fields) => decodeTransaction(await signTransaction(ACCOUNTS[0], fields))

/** For each task, the reads of each of its turns. */
function turnsOf(prewarmer, body) {
  let reads
  const view = {
    account: (address) => reads.push(address) && (address === CALLED ? { codeHash: 'its code' } : undefined),
    code: (codeHash) => reads.push(codeHash),
    storage: (address, slot) => reads.push(`${address} ${Number(slot)}`),
  }
  return prewarmer.tasksFor(body, view).map((takeTurn) => {
    const turns = []
    for (let hasMore = true; hasMore; turns.push(reads)) {
      reads = []
      hasMore = takeTurn((parent) => parent)
    }
    return turns
  })
}

it('reads senders, recipients, their code, access lists and withdrawals', async () => {
  const transactions = [await signed({ to: CALLED, accessList: [{ address: LISTED, storageKeys: [toWord(5)] }] })]
  expect(turnsOf(createPrewarmer(), { transactions, withdrawals: [{ address: PAID }] })).toEqual([
    [[ACCOUNTS[0].address, CALLED, 'its code', LISTED, PAID]],
    [[`${LISTED} 5`]],
  ])
})

it('reads the 64 slots of a contract that were read last, once', async () => {
  const prewarmer = createPrewarmer()
  const body = { transactions: Array(2).fill(await signed({ to: CALLED })) }
  expect(turnsOf(prewarmer, body)).toHaveLength(1)
  const view = prewarmer.learnFrom({ storage: () => 0n })
  const slots = Array.from({ length: 100 }, (_, slot) => slot)
  for (const slot of [...slots, 0]) view.storage(CALLED, toWord(slot))
  expect(turnsOf(prewarmer, body)[1]).toEqual([[...slots.slice(37), 0].map((slot) => `${CALLED} ${slot}`)])
})

it('does a bounded amount in a turn', async () => {
  const [turns] = turnsOf(createPrewarmer(), { transactions: Array(100).fill(await signed({ to: PAID })) })
  expect(turns.map(({ length }) => length)).toEqual([96, 96, 8])
})
