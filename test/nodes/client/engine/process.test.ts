import { readFileSync } from 'node:fs'
import { expect, it } from 'vitest'
import { createEngineClient } from '../../../../base/engine-client.ts'
import { genesisToJson } from '../../../../base/genesis-json.ts'
import { toHex } from '../../../../base/hex.ts'
import { bearerToken } from '../../../../base/jwt.ts'
import { call, chainFolder, launchNode, post } from '../host/node-process.ts'
import { transfer } from '../pool/test-pool.ts'
import { attributesAfter, invalid, posGenesis, stateOf, valid } from './test-engine.ts'

it('a node under proof of stake is driven through its authenticated port, and only there', async () => {
  const genesis = posGenesis()
  const at = chainFolder({ 'genesis.json': JSON.stringify(genesisToJson(genesis)) })
  const node = launchNode(at, ['--authrpc.port', '0'])
  const { http, authrpc, genesis: blockHash } = await node.started()
  const secret = Buffer.from(readFileSync(at('data/jwt.hex'), 'utf8'), 'hex')
  const engine = createEngineClient(genesis, async (method, params) => {
    const { result, error } = await call(authrpc, method, params, { authorization: bearerToken(secret, Date.now()) })
    expect(error).toBeUndefined()
    return result
  })

  expect(Object.keys((await call(http, 'rpc_modules')).result).sort()).toEqual(['eth', 'net', 'rpc', 'web3'])
  expect((await call(http, 'engine_exchangeCapabilities', [[]])).error.code).toBe(-32601)
  expect((await post(authrpc, 'engine_exchangeCapabilities', [[]])).status).toBe(401)

  const { result: hash } = await call(http, 'eth_sendRawTransaction', [toHex(await transfer(0))])
  const parent = { payload: { blockHash, blockNumber: '0x0', timestamp: '0x0' } }
  const attributes = attributesAfter(parent)
  const { payloadId } = await engine.forkChoiceUpdated(stateOf(parent), attributes)
  const block = await engine.getPayload(payloadId, attributes)
  expect(await engine.newPayload(block)).toEqual(valid(block))
  await engine.forkChoiceUpdated(stateOf(block), { timestamp: attributes.timestamp })
  expect((await call(http, 'eth_getTransactionReceipt', [hash])).result.blockNumber).toBe('0x1')

  const largest = { ...block.payload, transactions: [`0x${'05'.repeat(10 * 1024 * 1024)}`] }
  expect(await engine.newPayload({ ...block, payload: largest })).toEqual(invalid(null, 'transaction type 5'))

  node.child.kill('SIGTERM')
  expect(await node.ended).toBe(0)
})
