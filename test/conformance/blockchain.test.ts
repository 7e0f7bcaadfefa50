import { readdirSync } from 'node:fs'
import { expect, it } from 'vitest'
import { FORKS } from '../../base/genesis.ts'
import { fromHex, lowerHex, toWord } from '../../base/hex.ts'
import { blockFromRlp } from '../../nodes/client/chain/block.ts'
import { DecodeError, InvalidBlockError, UnknownParentError } from '../../nodes/client/chain/errors.ts'
import { decodeRlp } from '../../nodes/client/chain/rlp.ts'
import { createPosRules } from '../../nodes/client/engine/rules.ts'
import { forksUpTo, miningRewards, openTestChain, plainRules } from '../nodes/client/chain/test-chain.ts'
import { createTestWorld } from '../nodes/client/test-host.ts'
import { describeWithVectors, readVector, vectorPath } from '../vectors.ts'

const proofOfWorkRules = () => ({ ...plainRules, rewards: (block) => miningRewards(block, 2n * 10n ** 18n) })

const decodeBlock = (hex) => blockFromRlp(decodeRlp(fromHex(hex), 'a block'))
const forkNamed = (name) => FORKS.find((fork) => fork.toLowerCase() === name.toLowerCase())

function forksOf(network) {
  const [, before = network, after] = /^(.+)To(.+)AtTime15k$/.exec(network) ?? []
  return [...forksUpTo(forkNamed(before)), ...(after ? [{ fork: forkNamed(after), timestamp: 15_000n }] : [])]
}

function genesisOf({ network, config, genesisRLP, pre }) {
  const { parentHash, coinbase, difficulty, gasLimit, timestamp, extraData, mixHash, nonce, ...later } =
    decodeBlock(genesisRLP).header
  const { baseFee, blobGasUsed, excessBlobGas } = later
  const schedule = Object.entries(config?.blobSchedule ?? {}).map(([name, limits]) => [
    forkNamed(name),
    {
      target: Number(limits.target),
      max: Number(limits.max),
      baseFeeUpdateFraction: BigInt(limits.baseFeeUpdateFraction),
    },
  ])
  const alloc = Object.entries(pre).map(([address, { balance, nonce, code, storage }]) => {
    const slots = Object.entries(storage).map(([slot, value]) => [toWord(BigInt(slot)), BigInt(value)])
    const account = { balance: BigInt(balance), nonce: BigInt(nonce), code }
    return [lowerHex(address), { ...account, storage: new Map(slots.filter(([, value]) => value !== 0n)) }]
  })
  const classic = { parentHash, coinbase, difficulty, gasLimit, timestamp, extraData, mixHash, nonce }
  return {
    chainId: 1n,
    forks: forksOf(network),
    zeroBaseFee: false,
    blobSchedule: Object.fromEntries(schedule),
    header: { ...classic, baseFee, blobGasUsed, excessBlobGas },
    alloc: new Map(alloc),
  }
}

/** The greatest total difficulty wins, and of equals the first. Without difficulty the newest block does. */
async function offer(chain, block) {
  await chain.insert(block)
  const head = chain.hashOf(block.header)
  const isHeavier = chain.totalDifficulty(head) > chain.totalDifficulty(chain.head().hash)
  if (isHeavier || block.header.difficulty === 0n) await chain.setForkChoice({ head })
}

async function runCase(name, testCase, rulesOf) {
  const genesis = genesisOf(testCase)
  const world = createTestWorld()
  await world.drive(async () => {
    const chain = await openTestChain(world.host('node'), genesis, { rules: rulesOf(genesis) })
    expect(chain.genesisHash, name).toBe(testCase.genesisBlockHeader.hash)
    for (const { rlp, expectException } of testCase.blocks) {
      const importing = (async () => offer(chain, decodeBlock(rlp)))()
      if (!expectException) await importing
      else {
        const refusal = await importing.catch((error) => error.constructor)
        expect([DecodeError, InvalidBlockError, UnknownParentError], `${name}: ${expectException}`).toContain(refusal)
      }
    }
    // The hash commits to the state root, which the import has compared with the node's own.
    expect(chain.head().hash, name).toBe(testCase.lastblockhash)
    const state = chain.stateAt(testCase.lastblockhash)
    for (const [address, { balance }] of Object.entries(testCase.postState ?? {}))
      expect(state.account(lowerHex(address))?.balance, `${name}: ${address}`).toBe(BigInt(balance))
  })
}

const RULES_OF_FOLDER = { cancun: createPosRules, eest: createPosRules, 'reorg-pow': proofOfWorkRules }

describeWithVectors('the Ethereum blockchain tests', () => {
  for (const [folder, rulesOf] of Object.entries(RULES_OF_FOLDER)) {
    const files = readdirSync(vectorPath('blockchain', folder), { recursive: true, encoding: 'utf8' })
    for (const file of files.filter((path) => path.endsWith('.json')).sort())
      for (const [name, testCase] of Object.entries(readVector('blockchain', folder, file)))
        it(`${folder}/${file}: ${name}`, () => runCase(name, testCase, rulesOf))
  }
})
