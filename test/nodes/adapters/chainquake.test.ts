import { writeFileSync } from 'node:fs'
import { expect, it } from 'vitest'
import { toWord } from '../../../base/hex.ts'
import { chainquakeAdapter as adapter } from '../../../nodes/adapters/chainquake.ts'
import { scratch } from '../../scratch.ts'
import { call, launch, plan } from '../client/host/node-process.ts'

const { key } = plan.nodes[0]

function commandFor(at, changes = {}) {
  const ports = { p2p: 0, http: 0, authrpc: 0 }
  const site = { dataDir: at('data'), configDir: at(), bindAddress: '127.0.0.1', ports }
  const setup = {
    site,
    genesis: plan.genesis,
    nodeKey: key.privateKey,
    isValidator: true,
    peers: [],
    jwtSecret: new Uint8Array(32).fill(7),
    clockSkewMs: -5,
  }
  return adapter.command({ ...setup, ...changes })
}

it('starts a node that has every namespace, and reads all that it prints', async () => {
  const at = scratch()
  const { args, files } = commandFor(at)
  for (const [name, content] of Object.entries(files)) writeFileSync(at(name), content)
  const { lines, until } = launch([...adapter.program(), ...args])
  const read = (stream) => lines[stream].map((line) => adapter.readLine(line, stream))
  const { log } = await until(() => read('stderr').find(({ log }) => log.message === 'started'))
  await until(() => read('stdout').find(({ event }) => event.type === 'head'))

  expect(read('stdout')).toEqual(lines.stdout.map((line) => ({ event: JSON.parse(line) })))
  expect(read('stderr').filter(({ log }) => log.level !== 'info')).toEqual([])
  expect(log.fields).toMatchObject({ validator: key.address, ws: log.fields.http.replace('http', 'ws') })
  const genesis = await call(log.fields.http, 'eth_getBlockByNumber', ['0x0', false])
  expect(genesis.result.hash).toBe(log.fields.genesis)
  const calls = [
    ...['net_version', 'web3_clientVersion', 'debug_qbftStatus', 'txpool_status'].map((method) => ({ method })),
    { method: 'qbft_getValidatorsByBlockNumber', params: ['latest'] },
    adapter.clockSkewCall(1000),
  ]
  for (const { method, params } of calls) expect(await call(log.fields.http, method, params)).toHaveProperty('result')
})

it('starts a node that prunes and relays', async () => {
  const at = scratch()
  const { args, files } = commandFor(at, { retention: { state: 16, blocks: 32 }, relaysVotes: true })
  expect(args).toEqual(expect.arrayContaining(['--history.state=16', '--history.blocks=32', '--relay-votes']))
  for (const [name, content] of Object.entries(files)) writeFileSync(at(name), content)
  const { lines, until } = launch([...adapter.program(), ...args])
  await until(() => lines.stderr.find((line) => adapter.readLine(line, 'stderr').log.message === 'started'))
})

it('gives a follower its key for peers only', () => {
  const args = commandFor(scratch(), { isValidator: false, peers: ['enode://a', 'enode://b'] }).args.join(' ')
  expect(args).toContain('--p2p-secret-key')
  expect(args).toContain('--trusted-peers enode://a,enode://b')
  expect(args).not.toContain('--validator-key')
})

it.each([
  { type: 'vote', kind: 'round-change', author: key.address, height: 2, round: 1, digest: null },
  { type: 'vote', kind: 'round-change', author: key.address, height: 2, round: 1, digest: toWord(1), preparedRound: 0 },
  { type: 'pool-added', hash: toWord(1) },
  { type: 'pool-evicted', hash: toWord(1), size: 5, limit: 4 },
])('reads the event %j', (event) => {
  expect(adapter.readLine(JSON.stringify(event), 'stdout')).toEqual({ event })
})

it.each([
  ['{"type":"head","number":1', 'stdout', 'warn'],
  ['{"type":"head","number":1}', 'stdout', 'warn'],
  ['{"type":"round","height":1,"round":0}', 'stderr', 'warn'],
  ['null', 'stderr', 'warn'],
  ['error: the data folder /data is in use by another node', 'stderr', 'error'],
])('keeps %s from %s as a message', (line, stream, level) => {
  expect(adapter.readLine(line, stream)).toEqual({ log: { level, message: line } })
})
