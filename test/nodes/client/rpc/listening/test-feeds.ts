import { toWord } from '../../../../../base/hex.ts'
import { createFeeds } from '../../../../../nodes/client/rpc/listening/feeds.ts'
import { createRpcServer } from '../../../../../nodes/client/rpc/server.ts'
import { testGenesis } from '../../chain/test-chain.ts'
import { addressOfByte, BOX, BOX_CODE, CHATTER_CODE, request, startNode } from '../test-node.ts'

export const CHATTER = addressOfByte('b2')
export const put = (word) => ({ to: BOX, data: toWord(word) })

const genesis = testGenesis({
  alloc: [
    [BOX, { code: BOX_CODE }],
    [CHATTER, { code: CHATTER_CODE }],
  ],
})

/** A real chain and pool, whose events a test can also make up: `moveHead` for a reorg, and `flood` for the pool. */
export async function startListening({ wrap = (chain) => chain, feedParts, parts } = {}) {
  const node = await startNode({ genesis })
  const { host, world } = node
  const heads = tap(node.chain.onHead)
  const additions = tap(node.pool.onAdded)
  const chain = wrap({ ...node.chain, onHead: heads.listen })
  const feeds = createFeeds({ host, chain, pool: { onAdded: additions.listen }, parts: feedParts })
  const server = createRpcServer({ host, methods: node.methods, feeds, parts })

  /** `heard` has every notification, and a stalled connection takes none until `resume`. */
  function connect({ stalled = false, ...options } = {}) {
    const heard = []
    let resume = () => {}
    const gate = stalled && new Promise((resolve) => (resume = resolve))
    async function notify(message) {
      heard.push(JSON.parse(message))
      await gate
    }
    const session = server.open({ notify, ...options })
    const send = async (message) => JSON.parse(await world.drive(() => session.handle(JSON.stringify(message))))
    return {
      heard,
      resume,
      send,
      close: session.close,
      async call(method, ...params) {
        const { result, error } = await send(request(method, params))
        if (error) throw Object.assign(new Error(error.message), error)
        return result
      },
      async resultsOf(id) {
        await world.advance(1000)
        return heard.filter(({ params }) => params.subscription === id).map(({ params }) => params.result)
      },
    }
  }

  return {
    ...node,
    server,
    connect,
    moveHead: heads.emit,
    attached: () => heads.listeners.size + additions.listeners.size,
    flood(count, first = 0) {
      for (let index = first; index < first + count; index++) additions.emit({ transaction: { hash: index } })
    },
  }
}

function tap(listenToSource) {
  const listeners = new Set()
  function emit(event) {
    for (const listener of [...listeners]) listener(event)
  }
  listenToSource(emit)
  return {
    listeners,
    emit,
    listen(listener) {
      listeners.add(listener)
      return () => listeners.delete(listener)
    },
  }
}
