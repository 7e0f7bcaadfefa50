// Stands in for a client. Its one argument is a file with its setup, whose `mode` says how it behaves.
import { spawn } from 'node:child_process'
import { appendFileSync, readFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { connect, createServer as createTcpServer } from 'node:net'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'

const setup = JSON.parse(readFileSync(process.argv[2], 'utf8'))
const { site, mode } = setup
const livesFile = join(site.dataDir, 'lives')
appendFileSync(livesFile, 'x')
let skewMs = setup.clockSkewMs

console.log(JSON.stringify({ type: 'born', pid: process.pid }))
if (mode === 'dies-at-start') {
  process.stderr.write('cannot open the database')
  process.exit(7)
}
if (mode !== 'no-handler')
  process.on('SIGTERM', () => {
    if (mode === 'ignores-stop') return
    process.stdout.write(`${'shutting down\n'.repeat(5000)}goodbye`, () => process.exit(mode === 'fails-stop' ? 1 : 0))
  })

const never = () => new Promise(() => undefined)
const methods = {
  eth_chainId: () => (mode === 'never-ready' ? never() : '0x1'),
  web3_clientVersion: () => 'fake',
  state: () => ({ ...setup, skewMs, pid: process.pid, lives: readFileSync(livesFile).length }),
  setSkew: (value) => {
    skewMs = value
  },
  hang: never,
  die: () => process.stderr.write('out of luck\n', () => process.exit(9)),
  fork: () => spawn('sleep', ['600'], { stdio: 'inherit' }).pid,
  dial: (port) => text(connect(port, '127.0.0.1')).catch(() => 'refused'),
}
const answer = async ({ id, method, params }) => ({ id, result: (await methods[method](...params)) ?? null })

createTcpServer((socket) => socket.on('error', () => undefined).end(String(process.pid))).listen(
  site.ports.p2p,
  site.bindAddress,
)
createServer(async (request, response) => {
  const body = JSON.parse(await text(request))
  response.end(JSON.stringify(await (Array.isArray(body) ? Promise.all(body.map(answer)) : answer(body))))
}).listen(site.ports.http, site.bindAddress)
