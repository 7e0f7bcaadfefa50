import { once } from 'node:events'
import { createServer } from 'node:http'
import { expect, it, onTestFinished } from 'vitest'
import { runCheck } from '../../../harness/checks/check.ts'
import { rpcExposure } from '../../../harness/checks/rpc-exposure.ts'
import { History } from '../../../harness/history/history.ts'
import { devnet } from '../../../harness/index.ts'
import { knockAt } from '../../../harness/probes/exposure/knock.ts'
import { startClient } from '../../../nodes/client/client.ts'
import { PUBLIC_EXPOSURE } from '../../../nodes/client/rpc/exposure.ts'
import { checkFronts, front, refuse } from '../../live/remote/front.ts'
import { checkNamed, eventsOf, objections, simulate } from '../../simulate.ts'

const SCENARIO = { network: { validators: 1, publicNodes: 1 }, steps: [{ send: { to: '$account1', via: 'p0' } }] }
const messagesOf = (result) =>
  checkNamed(result, 'rpc-exposure')
    .violations.map(({ message }) => message)
    .join('\n')

it.each([
  ['a further namespace', { namespaces: [...PUBLIC_EXPOSURE.namespaces, 'debug'] }, /serves debug_getRawHeader/],
  ['its pending transactions', { gate: (_name, method) => method }, /shows the pending transaction/],
])('fails a public node that shows %s', async (_, change, words) => {
  const exposure = { ...PUBLIC_EXPOSURE, ...change }
  const { result } = await simulate(SCENARIO, { start: (host, config) => startClient(host, config, { exposure }) })
  expect(messagesOf(result)).toMatch(words)
})

it('a public node tells only its trusted peers of a transaction', async () => {
  const network = { validators: 1, followers: 1, publicNodes: 1, topology: { p0: 'v0', f0: 'p0' } }
  const { result, history } = await simulate({ ...SCENARIO, network })
  expect(objections(result)).toEqual([])
  expect(eventsOf(history, 'pool-added').map(({ node }) => node)).toEqual(['p0', 'v0'])
})

async function port(status, body) {
  const server = createServer((_request, response) => response.writeHead(status).end(body))
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => void server.close())
  return `http://127.0.0.1:${server.address().port}`
}

it.each([
  ['serves anybody', 200, '{"result":"0x1"}', 'fail'],
  ['refuses even the right token', 401, '', 'inconclusive'],
])('does not pass an Engine port that %s', async (_, status, body, verdict) => {
  const knocks = await knockAt(await port(status, body), new Uint8Array(32))
  const history = new History([{ type: 'engine-port', atMs: 0, node: 'v0', knocks }])
  expect(await runCheck(rpcExposure, history, {})).toMatchObject({ verdict })
})

it('audits endpoints from outside', async () => {
  await using net = await devnet({ ...SCENARIO.network, seed: 1 })
  await net.wait({ blocks: 2 })
  const audit = async (node, { alter, ...order } = {}) =>
    checkFronts([await front(net, node, { alter, still: true })], { from: 1, to: 2, isPublic: true, ...order })
  const verdictOf = async (...args) => checkNamed(await audit(...args), 'rpc-exposure').verdict

  expect(await verdictOf('p0', { engineUrls: [await port(401, '')] })).toBe('pass')
  expect(messagesOf(await audit('v0'))).toMatch(/serves txpool_status/)
  expect(messagesOf(await audit('p0', { engineUrls: [await port(200, '{"result":"0x1"}')] }))).toMatch(/with no token/)
  expect(await verdictOf('p0', { engineUrls: [await port(502, '')] })).toBe('inconclusive')
  const alter = ({ method }, honest) => (method === 'admin_nodeInfo' ? refuse(-32603, 'try later') : honest())
  expect(await verdictOf('p0', { alter })).toBe('inconclusive')
  const undatable = ({ method, params }, honest) => {
    if (method === 'eth_blockNumber') return refuse(-32603, 'try later')
    return params[0] === 'pending' ? { number: '0xff', hash: '0x11', transactions: ['0x22'] } : honest()
  }
  expect(await verdictOf('p0', { alter: undatable })).toBe('inconclusive')
  expect(messagesOf(await audit('v0', { alter: undatable }))).toMatch(/serves txpool_status/)
  const hangsUp = ({ method, response }, honest) => (method === 'admin_nodeInfo' ? void response.destroy() : honest())
  expect(await verdictOf('p0', { alter: hangsUp })).toBe('inconclusive')
  expect(messagesOf(await audit('v0', { alter: hangsUp }))).toMatch(/serves txpool_status/)
  expect(await verdictOf('v0', { isPublic: false })).toBe('skipped')
})
