import { once } from 'node:events'
import { createCustomCommon, Mainnet } from '@ethereumjs/common'
import { ETH, EthMessageCodes, RLPx } from '@ethereumjs/devp2p'
import { RLP } from '@ethereumjs/rlp'
import { expect, onTestFinished, test } from 'vitest'
import { fromHex } from '../../../../../base/hex.ts'
import { keccakHex } from '../../../../../base/keccak.ts'
import { startEth } from '../../../../../nodes/client/p2p/eth.ts'
import { CHAIN_ID } from '../../chain/test-chain.ts'
import { createTestNetwork } from '../../p2p/test-network.ts'
import { createNode, enodeOf, fakeTicks, idOf, keyOf, LOOPBACK, until } from './test-peers.ts'

async function startStockPeer(genesisHash) {
  const hardforks = [{ name: 'chainstart', block: 0 }]
  const common = createCustomCommon({ chainId: CHAIN_ID, hardforks }, Mainnet, { hardfork: 'chainstart' })
  common.hardforks()[0].forkHash = common.forkHash('chainstart', fromHex(genesisHash))
  const rlpx = new RLPx(keyOf('stock'), { capabilities: [ETH.eth68], common })
  onTestFinished(() => rlpx.destroy())
  rlpx.listen(0, LOOPBACK)
  await once(rlpx._server, 'listening')

  const stock = { rlpx, port: rlpx._server.address().port, errors: [], messages: new Map() }
  rlpx.events.on('peer:error', (_, error) => stock.errors.push(error))
  rlpx.events.on('peer:removed', (_, goodbye) => Object.assign(stock, { goodbye }))
  rlpx.events.on('peer:added', (peer) => {
    const [eth] = peer.getProtocols()
    eth.events.on('status', (status) => Object.assign(stock, { eth, status }))
    eth.events.on('message', (code, payload) => stock.messages.set(code, payload))
    eth.sendStatus({ td: Uint8Array.of(1), bestHash: fromHex(genesisHash), genesisHash: fromHex(genesisHash) })
  })
  return stock
}

test.each(['dials', 'is dialled'])("the library's own RLPx and ETH get our headers when it %s", async (role) => {
  fakeTicks()
  const source = await createTestNetwork().create('a')
  await source.grow(2)
  const { chain } = source
  const stock = await startStockPeer(chain.genesisHash)
  const a = await createNode('a', { trustedPeers: role === 'dials' ? [] : [enodeOf('stock', stock.port)] })
  const eth = startEth(source)
  a.open({ eth: eth.handler })
  if (role === 'dials') await stock.rlpx.connect({ id: fromHex(idOf('a')), address: LOOPBACK, tcpPort: a.port })

  await until(() => stock.status || stock.errors.length > 0)
  expect(stock.errors).toEqual([])
  expect(stock.status.bestHash).toEqual(fromHex(chain.head().hash))
  stock.eth.sendMessage(EthMessageCodes.GET_BLOCK_HEADERS, [7, [0, 3, 0, 0]])
  await until(() => stock.messages.has(EthMessageCodes.BLOCK_HEADERS))
  const [requestId, headers] = stock.messages.get(EthMessageCodes.BLOCK_HEADERS)
  expect([requestId[0], eth.peerCount()]).toEqual([7, 1])
  const hashes = headers.map((header) => keccakHex(RLP.encode(header)))
  expect(hashes).toEqual([chain.genesisHash, chain.head().header.parentHash, chain.head().hash])

  await a.network.close()
  await until(() => 'goodbye' in stock)
  expect([stock.goodbye, stock.errors]).toEqual([0x08, []])
})
