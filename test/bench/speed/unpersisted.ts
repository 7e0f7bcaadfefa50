// Prints the median milliseconds of importing a block, with about the given number of blocks unpersisted below it.
import { toWord } from '../../../base/hex.ts'
import { ACCOUNTS, mine, openTestChain, signTransaction, testGenesis } from '../../nodes/client/chain/test-chain.ts'
import { createTestWorld } from '../../nodes/client/test-host.ts'

const [BLOCKS_BEFORE, BLOCKS_TIMED] = [400, 100]
const layers = Number(process.argv[2])
const world = createTestWorld()
const durations = []

await world.drive(async () => {
  const source = await openTestChain(world.host('source'))
  const chain = await openTestChain(world.host('node'), testGenesis(), {
    persistence: { layersMax: layers, layersKept: layers },
  })
  for (let nonce = 0; nonce < BLOCKS_BEFORE + BLOCKS_TIMED; nonce++) {
    const pay = (account, index) =>
      signTransaction(account, { nonce, to: `0x${toWord(1000 + 10 * nonce + index).slice(-40)}`, value: 1n })
    const block = await mine(source, await Promise.all(ACCOUNTS.map(pay)))
    const beganMs = performance.now()
    await chain.import({ ...block })
    if (nonce >= BLOCKS_BEFORE) durations.push(performance.now() - beganMs)
  }
})
console.log(durations.sort((a, b) => a - b)[BLOCKS_TIMED / 2])
