import { createHmac } from 'node:crypto'
import { once } from 'node:events'
import { readdirSync, readFileSync, statSync } from 'node:fs'
import { createServer } from 'node:net'
import { expect, it, onTestFinished } from 'vitest'
import WebSocket from 'ws'
import { toHex, toQuantity } from '../../../../base/hex.ts'
import { built, call, chainFolder, launch, launchNode, MAIN, plan, post } from './node-process.ts'

const VALIDATOR = ['--validator-key', 'v0.key']
const blockAt = async (url, tag) => (await call(url, 'eth_getBlockByNumber', [tag, false])).result

/** The program, with this function in place of the client. */
function withClient(start) {
  const script = `import { nodeCommand } from ${built('host/command.js')}
    await nodeCommand(${start}).parseAsync(process.argv.slice(1), { from: 'user' })`
  return ['--input-type=module', '-e', script, '--']
}

it('makes blocks, holds its folder, and resumes after a stop and after a kill', async () => {
  const at = chainFolder()
  const first = launchNode(at, VALIDATOR)
  expect(await first.started()).toMatchObject({ validator: plan.nodes[0].key.address, head: 0 })
  await first.reached(3)
  expect(first.events('vote').map(({ kind }) => kind)).toContain('commit')

  const rival = launchNode(at, VALIDATOR)
  expect(await rival.ended).toBe(2)
  expect(rival.lines.stderr).toEqual(['error: the data folder data is in use by another node'])

  first.child.kill('SIGTERM')
  expect(await first.ended).toBe(0)
  expect(first.logs().at(-1).message).toBe('stopped')
  expect(first.logs().filter(({ level }) => level !== 'info')).toEqual([])
  expect(first.lines.stderr.join()).not.toContain(toHex(plan.nodes[0].key.privateKey).slice(2))
  expect(readdirSync(at('data')).sort()).toEqual(['chain.mdb', 'chain.mdb-lock', 'chainquake.json'])

  const second = launchNode(at, VALIDATOR)
  const stoppedAt = first.events('head').at(-1)
  await second.reached(stoppedAt.number + 2)
  expect(second.events('recovered')).toEqual([{ ...stoppedAt, type: 'recovered' }])
  second.child.kill('SIGKILL')
  await second.ended

  const third = launchNode(at, VALIDATOR)
  const killedAt = second.events('head').at(-1)
  const { http, head } = await third.started()
  expect(head).toBeGreaterThanOrEqual(killedAt.number)
  expect((await blockAt(http, toQuantity(killedAt.number))).hash).toBe(killedAt.hash)
  third.child.kill('SIGINT')
  expect(await third.ended).toBe(0)
})

it('serves a follower, metrics, WebSocket, the JWT port and the clock skew, each only if asked', async () => {
  const at = chainFolder()
  const extras = '--http --http.api eth,test --ws --metrics 0 --authrpc.port 0 --clock-skew -7200000'.split(' ')
  const validator = launchNode(at, [...VALIDATOR, ...extras])
  const { enode, http, ws, metrics, authrpc } = await validator.started()
  const { hash } = await validator.reached(2)

  const follower = launchNode(at, ['--datadir', 'follower', '--trusted-peers', enode])
  const plain = await follower.started()
  await follower.until(() => follower.events('head').find((head) => head.hash === hash))
  expect(statSync(at('follower/nodekey')).mode & 0o777).toBe(0o600)
  expect(Object.keys(plain).filter((name) => ['ws', 'authrpc', 'metrics', 'validator'].includes(name))).toEqual([])
  expect((await call(plain.http, 'test_setClockSkew', [1])).error.code).toBe(-32601)
  expect((await call(plain.http, 'net_peerCount')).result).toBe('0x1')
  for (const url of [enode, http, ws, metrics, authrpc]) expect(url).toContain('127.0.0.1:')

  const text = await (await fetch(metrics)).text()
  expect(text).toMatch(/^chainquake_peers 1$/m)
  expect(text).toMatch(/^chainquake_head_block [1-9]/m)
  expect(text).toMatch(/^chainquake_qbft_round \d/m)
  expect(text).toMatch(/^chainquake_qbft_votes_total\{kind="commit"\} [1-9]/m)
  expect(text).toMatch(/^process_resident_memory_bytes [1-9]/m)
  expect((await fetch(`${metrics}/other`)).status).toBe(404)

  const socket = new WebSocket(ws)
  await once(socket, 'open')
  socket.send('{"jsonrpc":"2.0","id":1,"method":"eth_chainId"}')
  expect(JSON.parse((await once(socket, 'message'))[0]).result).toBe('0x539')

  const secret = Buffer.from(readFileSync(at('data/jwt.hex'), 'utf8'), 'hex')
  const claims = [{ alg: 'HS256', typ: 'JWT' }, { iat: Math.floor(Date.now() / 1000) }]
  const signed = claims.map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.')
  const authorization = `Bearer ${signed}.${createHmac('sha256', secret).update(signed).digest('base64url')}`
  expect(statSync(at('data/jwt.hex')).mode & 0o777).toBe(0o600)
  expect((await post(authrpc, 'eth_chainId')).status).toBe(401)
  expect((await call(authrpc, 'eth_chainId', [], { authorization })).result).toBe('0x539')
  expect((await call(authrpc, 'test_setClockSkew', [1], { authorization })).error.code).toBe(-32601)

  const hoursAhead = async () =>
    Math.round((Number((await blockAt(http, 'latest')).timestamp) - Date.now() / 1000) / 3600)
  expect(await hoursAhead()).toBe(-2)
  expect((await call(http, 'test_setClockSkew', ['1h'])).error.code).toBe(-32602)
  expect((await call(http, 'test_setClockSkew', [3 * 3_600_000])).result).toBe(true)
  await validator.reached(Number((await blockAt(http, 'latest')).number) + 3)
  expect(await hoursAhead()).toBe(3)

  // Its readers go, as with `| head`, and its WebSocket client stays.
  validator.child.stdout.destroy()
  validator.child.stderr.destroy()
  const height = async () => Number((await call(http, 'eth_blockNumber')).result)
  await expect.poll(height, { timeout: 120_000 }).toBeGreaterThan((await height()) + 2)
  for (const { child } of [validator, follower]) child.kill('SIGTERM')
  expect([await validator.ended, await follower.ended]).toEqual([0, 0])
})

it('refuses a port in use in one line, and frees its folder', async () => {
  const at = chainFolder()
  const holder = createServer().listen(0, '127.0.0.1')
  onTestFinished(() => void holder.close())
  await once(holder, 'listening')
  const port = String(holder.address().port)
  const node = launchNode(at, ['--http.port', port])
  expect(await node.ended).toBe(2)
  expect(node.lines.stderr[0]).toMatch(new RegExp(`^error: .*${port}.* in use`))
  expect(node.lines.stderr.join('\n')).not.toMatch(/^\s+at /m)
  expect(readdirSync(at('data')).filter((name) => name.endsWith('.sock'))).toEqual([])
})

it('exits 2 for bad usage', async () => {
  const node = launch([process.execPath, MAIN, '--chain', 'genesis.json', '--port', '70000'])
  expect(await node.ended).toBe(2)
  expect(node.lines.stderr[0]).toContain('Expected a port from 0 to 65535.')
})

it('logs the stack of a task that throws, and exits 1', async () => {
  const at = chainFolder()
  const start = '(host) => new Promise(() => host.clock.after(1, async function doomed() { throw new Error("oh no") }))'
  const node = launchNode(at, [], withClient(start))
  expect(await node.ended).toBe(1)
  expect(node.logs()).toMatchObject([{ level: 'error', message: expect.stringMatching(/^Error: oh no\n +at doomed/) }])
})

it('stops by force at a second signal', async () => {
  const at = chainFolder()
  const node = launchNode(at, [], withClient('(host) => new Promise(() => host.log("info", "stuck"))'))
  await node.logged('stuck')
  node.child.kill('SIGTERM')
  await node.logged('stopping')
  node.child.kill('SIGINT')
  expect(await node.ended).toBe(1)
  expect(node.logs().at(-1)).toMatchObject({ message: 'stopping by force' })
})
