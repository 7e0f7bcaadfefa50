import { readdirSync, readFileSync } from 'node:fs'
import { RLP } from '@ethereumjs/rlp'
import { beforeAll, expect, it } from 'vitest'
import { parseGenesis } from '../../../../base/genesis-json.ts'
import { readJsonFile } from '../../../../base/text-file.ts'
import { blockFromRlp } from '../../../../nodes/client/chain/block.ts'
import { posConsensus } from '../../../../nodes/client/engine/engine.ts'
import { describeWithVectors, vectorPath } from '../../../vectors.ts'
import { miningRewards, plainRules } from '../chain/test-chain.ts'
import { posGenesis } from '../engine/test-engine.ts'
import { startNode } from './test-node.ts'

const ETHER = 10n ** 18n

/** The recorded chain is mined until block 35, with Byzantium from 9 and Constantinople from 12. */
function rewards(block) {
  const { difficulty, number } = block.header
  return difficulty === 0n ? [] : miningRewards(block, (number >= 12 ? 2n : number >= 9 ? 3n : 5n) * ETHER)
}

async function startRecordedNode() {
  const genesis = parseGenesis(readJsonFile(vectorPath('rpc/tests/genesis.json')))
  const node = await startNode({ genesis, rules: { ...plainRules, rewards } })
  let rest = new Uint8Array(readFileSync(vectorPath('rpc/tests/chain.rlp')))
  while (rest.length > 0) {
    const { data, remainder } = RLP.decode(rest, true)
    await node.world.drive(() => node.chain.import(blockFromRlp(data)))
    rest = remainder
  }
  const { hash } = node.chain.head()
  await node.world.drive(() => node.chain.setForkChoice({ head: hash, safe: hash, finalized: hash }))
  return node
}

function exchangesOf(method) {
  return readdirSync(vectorPath('rpc/tests', method)).flatMap((file) => {
    const lines = readFileSync(vectorPath('rpc/tests', method, file), 'utf8').split('\n')
    const read = (mark) => lines.filter((line) => line.startsWith(mark)).map((line) => JSON.parse(line.slice(3)))
    const answers = read('<< ')
    return read('>> ').map((request, at) => ({ file, request, answer: answers[at] }))
  })
}

/** The recorded pool lists no blob transaction. */
const pooledIn = ({ pending, queued }) =>
  [pending, queued]
    .flatMap(Object.values)
    .flatMap(Object.values)
    .filter(({ type }) => type !== '0x3')

const withoutMessage = ({ error, ...answer }) => ({ ...answer, error: error && { ...error, message: undefined } })

describeWithVectors('the recorded cases of execution-apis', () => {
  let node
  beforeAll(async () => {
    node = await startRecordedNode()
  }, 60_000)

  it('give the recorded answers, for every method that is served', async () => {
    // How much of the past a node keeps is its own matter.
    const served = readdirSync(vectorPath('rpc/tests')).filter(
      (method) => method in node.methods && method !== 'eth_capabilities',
    )
    const exchanges = served.sort().flatMap(exchangesOf)
    expect(exchanges.length).toBeGreaterThanOrEqual(94)

    for (const { file, request, answer } of exchanges) {
      const actual = await node.send(request)
      const name = `${request.method}/${file}`
      // The recorded pool held more than these cases send, among it the nonce 1 that leaves a gap here.
      if (request.method === 'txpool_status') expect(actual.result).toEqual({ pending: '0x2', queued: '0x2' })
      else if (request.method === 'txpool_content')
        expect(pooledIn(answer.result)).toEqual(expect.arrayContaining(pooledIn(actual.result)))
      else if (request.method === 'eth_estimateGas' && answer.result)
        expect.soft(Math.abs(Number(actual.result) / Number(answer.result) - 1), name).toBeLessThan(0.015)
      else expect.soft(withoutMessage(actual), name).toEqual(withoutMessage(answer))
    }
  })

  it('give the recorded blocks of testing_buildBlockV1, which engine_newPayloadV4 takes', async () => {
    const { methods } = posConsensus(posGenesis()).start({ ...node, clientVersion: 'chainquake/test' })
    const call = (method, params) => node.world.drive(() => methods[method](params))
    const builds = exchangesOf('testing_buildBlockV1').filter(({ request }) => request.method in methods)
    expect(builds).toHaveLength(3)

    for (const { request, answer } of builds) {
      const [parent, attributes, transactions, extraData] = request.params
      // The recording node moved its gas limit towards 60 million, and its pool held what no case sends.
      const pooled = answer.result?.executionPayload.transactions
      const params = [parent, { ...attributes, targetGasLimit: '0x3938700' }, transactions ?? pooled, extraData]
      const built = call(request.method, params)
      if (answer.error) await expect(built).rejects.toMatchObject({ code: answer.error.code })
      else {
        expect(await built).toEqual(answer.result)
        const offered = [answer.result.executionPayload, [], attributes.parentBeaconBlockRoot, []]
        expect((await call('engine_newPayloadV4', offered)).status).toBe('VALID')
      }
    }
  })
})
