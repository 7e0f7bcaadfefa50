import { once } from 'node:events'
import { createServer } from 'node:http'
import { json } from 'node:stream/consumers'
import { onTestFinished } from 'vitest'
import { devnet } from '../../../harness/index.ts'
import { checkNetwork } from '../../../harness/remote/check-network.ts'

/** A simulated network of `height` blocks or so, with logs in most of them. Its time stands still between calls. */
export async function busyNetwork(options, height = 8) {
  const net = await devnet({ seed: 1, ...options })
  await net.load({ kind: 'logs', tps: 6 })
  await net.wait({ blocks: height })
  return net
}

export const refuse = (code, message) => Promise.reject({ code, message })

/**
 * An HTTP endpoint in front of one node. `alter(call, honest)` can give another result, reject with an RPC error, or
 * answer by itself through `call.response`. Unless it is `still`, the chain grows at every other look at its head.
 */
export async function front(net, node, { alter = (_call, honest) => honest(), still = false } = {}) {
  const calls = []
  const server = createServer(async (request, response) => {
    const { id, method, params } = await json(request)
    const call = { method, params, request, response }
    calls.push(call)
    const honest = (other = params) => net.client(node).request({ method, params: other })
    if (!still && params[0] === 'finalized' && calls.filter((each) => each.params[0] === 'finalized').length % 2 === 0)
      await net.wait({ blocks: 1, on: node })
    const answer = await Promise.resolve(alter(call, honest)).then(
      (result) => ({ result }),
      ({ code, message, details = message }) => ({ error: { code, message: details } }),
    )
    if (!response.writableEnded && !response.destroyed) response.end(JSON.stringify({ jsonrpc: '2.0', id, ...answer }))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const close = () => void server.close().closeAllConnections()
  onTestFinished(close)
  const name = `127.0.0.1:${server.address().port}`
  return { url: `http://${name}`, name, calls, close }
}

/** An `alter` that rewrites the results of one method. */
export const rewriting = (method, change) => async (call, honest) => {
  const result = await honest()
  return call.method === method && result ? change(structuredClone(result), call.params) : result
}

const PERSISTENCE = { answerMs: 120_000, backoffMs: 1, attemptsMax: { unanswered: 3, rateLimited: 10 } }

export function checkFronts(fronts, order = {}) {
  const urls = fronts.map(({ url }) => url)
  return checkNetwork({
    urls,
    patienceMs: 240_000,
    persistence: PERSISTENCE,
    signal: new AbortController().signal,
    ...order,
  })
}
