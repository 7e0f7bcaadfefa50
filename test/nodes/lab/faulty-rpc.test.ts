import { describe, expect, it } from 'vitest'
import { labClient } from '../../../nodes/lab/lab-client.ts'
import { hashOf, withEngines } from '../client/engine/test-engine.ts'

/** `node` is the operator's view, and `ask` is any other caller's. */
const withLabNode = (body) =>
  withEngines({ fork: 'shanghai' }, async ({ start }) => {
    const node = await start('node', { client: labClient() })
    const session = node.client.rpc.open({})
    async function ask(method, ...params) {
      const { result, error } = JSON.parse(
        await session.handle(JSON.stringify({ jsonrpc: '2.0', id: 1, method, params })),
      )
      if (error) throw new Error(error.message)
      return result
    }
    await body({ node, ask, blocks: await node.grow(node.genesis, 5) })
  })

describe('a stale node', () => {
  it('keeps each tag where it stood, and so calls no block final that was not', () =>
    withLabNode(async ({ node, ask, blocks }) => {
      await node.choose(blocks[2], { safe: blocks[1], finalized: blocks[0] })
      await node.call('test_setRpcFault', { kind: 'stale' })
      await node.choose(blocks[4], { safe: blocks[3], finalized: blocks[3] })

      const hashes = []
      for (const tag of ['finalized', 'safe', 'latest'])
        hashes.push((await ask('eth_getBlockByNumber', tag, false)).hash)
      expect(hashes).toEqual(blocks.slice(0, 3).map(hashOf))
    }))

  it('gives a filter what it missed once the fault has ended', () =>
    withLabNode(async ({ node, ask, blocks }) => {
      const filter = await ask('eth_newBlockFilter')
      await node.call('test_setRpcFault', { kind: 'stale' })
      await node.choose(blocks[1])
      expect(await ask('eth_getFilterChanges', filter)).toEqual([])

      await node.call('test_setRpcFault')
      expect(await ask('eth_getFilterChanges', filter)).toEqual(blocks.slice(0, 2).map(hashOf))
    }))
})
