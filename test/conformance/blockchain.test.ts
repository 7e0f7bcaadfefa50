import { readdirSync } from 'node:fs'
import { expect, it } from 'vitest'
import { FORKS } from '../../base/genesis.ts'
import { fromHex, lowerHex, toWord } from '../../base/hex.ts'
import { blockFromRlp } from '../../nodes/client/chain/block.ts'
import { DecodeError, InvalidBlockError, UnknownParentError } from '../../nodes/client/chain/errors.ts'
import { importBlock } from '../../nodes/client/chain/import-block.ts'
import { decodeRlp } from '../../nodes/client/chain/rlp.ts'
import { createPosRules } from '../../nodes/client/engine/rules.ts'
import { forksUpTo, openTestChain } from '../nodes/client/chain/test-chain.ts'
import { createTestWorld } from '../nodes/client/test-host.ts'
import { describeWithVectors, readVector, vectorPath } from '../vectors.ts'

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

async function runCase(name, testCase) {
  const genesis = genesisOf(testCase)
  const world = createTestWorld()
  await world.drive(async () => {
    const rules = createPosRules(genesis)
    const chain = await openTestChain(world.host('node'), genesis, { rules })
    expect(chain.genesisHash, name).toBe(testCase.genesisBlockHeader.hash)
    for (const { rlp, expectException } of testCase.blocks) {
      const importing = (async () => importBlock(chain, rules, decodeBlock(rlp)))()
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

/** As docs/conformance.md publishes them. */
const COUNTS = { cancun: 94, eest: 58, 'reorg-pow': 21 }

describeWithVectors('the Ethereum blockchain tests', () => {
  for (const [folder, count] of Object.entries(COUNTS)) {
    const files = readdirSync(vectorPath('blockchain', folder), { recursive: true, encoding: 'utf8' })
    const cases = files
      .filter((path) => path.endsWith('.json'))
      .sort()
      .flatMap((file) =>
        Object.entries(readVector('blockchain', folder, file)).map(([name, testCase]) => ({ file, name, testCase })),
      )
    it(`${folder} has ${count} tests`, () => expect(cases).toHaveLength(count))
    for (const { file, name, testCase } of cases) it(`${folder}/${file}: ${name}`, () => runCase(name, testCase))
  }
})
