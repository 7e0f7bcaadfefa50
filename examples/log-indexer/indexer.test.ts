import { devnet } from 'chainquake'
import { expect, it } from 'vitest'
import { Indexer, MendedIndexer } from './indexer.ts'
import artifact from './Token.json' with { type: 'json' }

/** Bob is paid 100. A reorg drops that block, and the payment is mined again in a later one. */
async function balancesAfterReorg(Kind) {
  await using net = await devnet({ consensus: 'pos', validators: 3, seed: 1 })
  const [, bob] = net.accounts
  const client = net.client('v0')
  const token = { abi: artifact.abi, address: await net.deploy({ artifact, args: [1000n] }) }
  const indexer = new Kind(client, token.address)

  const hash = await client.writeContract({ ...token, functionName: 'transfer', args: [bob.address, 100n] })
  await client.waitForTransactionReceipt({ hash })
  await indexer.catchUp()

  await net.reorg({ depth: 1, transactions: 'dropped' })
  await client.waitForTransactionReceipt({ hash })
  await indexer.catchUp()

  const onChain = await client.readContract({ ...token, functionName: 'balanceOf', args: [bob.address] })
  // The nodes did nothing wrong, so any difference is the indexer's.
  await net.check()
  return { onChain, indexed: indexer.balanceOf(bob.address) }
}

it('catches the indexer counting a payment twice', async () => {
  expect(await balancesAfterReorg(Indexer)).toEqual({ onChain: 100n, indexed: 200n })
})

it('finds the mended indexer right', async () => {
  expect(await balancesAfterReorg(MendedIndexer)).toEqual({ onChain: 100n, indexed: 100n })
})
