import { once } from 'node:events'
import { existsSync, readFileSync, rmSync, statSync } from 'node:fs'
import { createServer } from 'node:net'
import { privateKeyToAccount } from 'viem/accounts'
import { expect, it, onTestFinished } from 'vitest'
import { eventually, rpc, workplace } from '../../workplace.ts'

const SIM = ['--runtime', 'sim']
const refused = (status, text) => ({ status, stderr: expect.stringContaining(text) })

it('stays up, takes steps, shows its faults and logs, and leaves nothing', async () => {
  const { chainquake, start, ok, json, devnets, fileOf, leaseOf } = workplace()
  const info = await json('up', ...SIM, '--followers', '1', '--block-time', '100ms')
  const urlOf = (name) => info.nodes.find((node) => node.name === name).rpcUrl
  expect(info.nodes.map(({ name }) => name)).toEqual(['v0', 'v1', 'v2', 'v3', 'f0'])
  expect(Number(await rpc(urlOf('f0'), 'eth_chainId'))).toBe(info.chainId)
  expect(JSON.parse(readFileSync(info.genesis, 'utf8')).config.chainId).toBe(info.chainId)
  expect(await chainquake('up', ...SIM)).toMatchObject(refused(2, 'already up'))

  // Only the token opens the daemon, and only its user can read that.
  const { control } = leaseOf()
  expect(statSync(fileOf('daemon.json')).mode & 0o777).toBe(0o600)
  const call = (token, body) =>
    fetch(`http://127.0.0.1:${control.port}`, { method: 'POST', headers: { authorization: `Bearer ${token}` }, body })
  expect((await call('0'.repeat(64), '{"command":"down","keepData":false}')).status).toBe(401)
  expect(await (await call(control.token, '{')).json()).toMatchObject({ error: { isInput: true } })
  expect(await chainquake('do', 'x'.repeat(3e6))).toMatchObject(refused(2, 'longer than the limit'))

  // Nodes and variables of one command are known to the next.
  expect(await ok('do', '[send: { data: 0x600160005500, as: made }, join: { name: f1, role: follower }]')).toMatch(
    /\$made = 0x[0-9a-f]{40}\n/,
  )
  await ok('do', 'send: { to: $made, via: f1 }')
  expect(await chainquake('do', 'send: { to: $maid }')).toMatchObject(refused(2, 'did you mean "$made"?'))
  expect(await chainquake('do', '[crash: v0, crash: v7]')).toMatchObject(refused(2, '<step>:1:20: unknown node "v7"'))
  expect(await chainquake('do', 'join: { name: f1, role: follower }')).toMatchObject(refused(2, 'already is a node'))
  expect(await chainquake('do', '')).toMatchObject(refused(2, 'expected a step'))
  expect(await chainquake('do', 'limit: { on: v0, cpus: 1 }')).toMatchObject(refused(2, 'sim runtime cannot do'))

  const stall = await chainquake('do', '[crash: [v2, v3], isolate: f1, expect: { progress: 3, within: 300ms }, heal]')
  expect(stall).toMatchObject({ status: 1, stdout: expect.stringContaining('v3  height') })
  const status = await json('status')
  expect(status.faults).toEqual(['v0, v1, v2, v3, f0 → f1: cut', 'f1 → v0, v1, v2, v3, f0: cut'])
  expect(status.nodes.map(({ state }) => state)).toEqual(['up', 'up', 'crashed', 'crashed', 'up', 'up'])
  expect(status.nodes[0]).toMatchObject({ round: expect.any(Number), peers: expect.any(Number) })
  expect(status.nodes[0].height).toBeGreaterThan(0)
  expect(status.problems).toEqual([])

  // While no block is made, a transaction from outside waits in the pool, and `send` must not take its nonce.
  const { address, privateKey } = info.accounts[0]
  const fees = { maxFeePerGas: 10n ** 10n, maxPriorityFeePerGas: 1n }
  const own = { chainId: info.chainId, nonce: 2, to: address, gas: 21_000n, ...fees }
  const hash = await rpc(
    urlOf('v0'),
    'eth_sendRawTransaction',
    await privateKeyToAccount(privateKey).signTransaction(own),
  )
  await ok('do', 'send: { to: $account1, via: v0, wait: false }')

  // A long step holds up nothing else, and Ctrl-C keeps the steps behind it from beginning.
  const long = start('do', '[latency: 5ms, expect: { progress: 2 }, crash: v0]')
  await eventually(async () => expect(await ok('status')).toContain('between v0, v1, v2, v3, f0, f1: latency 5ms'))
  long.terminal.emit('SIGINT')
  expect(await long.end).toMatchObject(refused(3, 'interrupted'))

  const following = start('logs', 'v2', '--follow', '--tail', '0')
  await ok('do', '[heal, restart: down, send: { to: $account1 }, wait: { blocks: 3 }]')
  expect(await rpc(urlOf('v0'), 'eth_getTransactionReceipt', hash)).toMatchObject({ status: '0x1' })
  expect(await rpc(urlOf('v0'), 'eth_getTransactionCount', address, 'latest')).toBe('0x5')
  expect(await json('status')).toMatchObject({ faults: [], nodes: Array(6).fill({ state: 'up' }) })
  await eventually(() => expect(following.terminal.stdout.text).toMatch(/v2 {2}debug {2}started\n/))
  expect(await ok('logs', 'v3')).toMatch(/^(\S+ {2}v3 .*\n)*\S+ {2}v3 {2}debug {2}crashed\n/)
  expect((await ok('logs', '--tail', '2')).split('\n')).toHaveLength(3)
  expect(await chainquake('logs', 'v8')).toMatchObject(refused(2, 'unknown node "v8"'))

  expect(await chainquake('down', '--keep-data')).toMatchObject(refused(2, 'in memory'))
  const waiting = start('do', '[stop: f1, wait: 10h]')
  await eventually(async () => expect((await json('status')).nodes[5].state).toBe('stopped'))
  await ok('down')
  expect(await waiting.end).toMatchObject({ status: 3, stdout: expect.stringContaining('the network was closed') })
  expect((await following.end).status).toBe(0)
  expect(devnets()).toEqual([])
  await expect(rpc(urlOf('v0'), 'eth_chainId')).rejects.toThrow()
})

it('runs the steps of a file, stays up when one fails, and says so when its daemon is killed', async () => {
  const { chainquake, ok, json, devnets, leaseOf, ended } = workplace({
    'last.yaml':
      'network: { validators: 1, blockTime: 100ms }\nsteps:\n  - wait: { blocks: 1 }\n  - expect: { stalled: 1m }',
  })
  const name = ['--name', 'mine']
  const { status, stdout } = await chainquake('up', 'last.yaml', ...SIM, ...name)
  expect(status).toBe(1)
  expect(stdout).toMatch(
    /v0 {2}validator {2}http:.*\$account0 {2}0x.*chainquake down --name mine.*last\.yaml:4: expect/s,
  )
  expect(await chainquake('status')).toMatchObject(refused(2, '--name chooses another: mine'))

  // What goes wrong in the background is kept for status.
  await chainquake('do', 'leave: v0', ...name)
  await eventually(async () => expect(await ok('status', ...name)).toContain('it is the last validator'))

  const lease = leaseOf('mine')
  await eventually(async () => expect(await ok('logs', ...name)).toContain('started'))
  process.kill(lease.pid, 'SIGKILL')
  await ended(lease)
  expect(await chainquake('status', '--json', ...name)).toMatchObject({
    ...refused(3, `(pid ${lease.pid}) has died`),
    stdout: '{"name":"mine","state":"dead"}\n',
  })
  expect(await chainquake('do', 'heal', ...name)).toMatchObject(refused(3, 'has died'))
  expect(await ok('logs', ...name)).toContain('started')

  // Of two commands that take over at once, one does.
  const both = await Promise.all([1, 2].map(() => chainquake('up', ...SIM, '--validators', '2', ...name)))
  expect(both.map((each) => each.status).sort()).toEqual([0, 2])
  expect((await json('status', ...name)).nodes).toHaveLength(2)
  process.kill(leaseOf('mine').pid, 'SIGKILL')
  await ended(leaseOf('mine'))
  await ok('down', ...name)
  expect(devnets()).toEqual([])
})

it('ends when its folder is removed', async () => {
  const { at, ok, leaseOf, ended } = workplace()
  await ok('up', ...SIM, '--validators', '1')
  const lease = leaseOf()
  rmSync(at('.chainquake'), { recursive: true, maxRetries: 5 })
  await ended(lease)
})

it('leaves nothing of a start that is interrupted', async () => {
  const { start, devnets, leaseOf, ended } = workplace({ 'long.yaml': 'steps: [wait: 10h]' })
  const { terminal, end } = start('up', 'long.yaml', ...SIM)
  await eventually(() => expect(leaseOf().control).toBeDefined())
  const lease = leaseOf()
  terminal.emit('SIGINT')
  expect(await end).toMatchObject(refused(3, 'interrupted'))
  expect(devnets()).toEqual([])
  await ended(lease)
})

it('reports a start that fails, and leaves nothing of it', async () => {
  const { chainquake, devnets } = workplace()
  const squatter = createServer()
  onTestFinished(() => squatter.close())
  await once(squatter.listen(0, '127.0.0.1'), 'listening')
  const port = `${squatter.address().port}`
  expect(await chainquake('up', ...SIM, '--validators', '1', '--base-port', port)).toMatchObject(refused(3, port))
  expect(devnets()).toEqual([])
})

const keptState = (changes = {}) => ({
  '.chainquake/devnets/default/genesis.json': '{}',
  '.chainquake/devnets/default/devnet.json': JSON.stringify({
    formatVersion: 1,
    id: '0123456789abcdef',
    runtime: 'process',
    seed: 1,
    chain: {
      nodes: [{ name: 'v0', role: 'validator', hasLeft: false }],
      firstNodeCount: 1,
      variables: [],
      pending: [],
    },
    ...changes,
  }),
})

it.each([
  [['up', '--name', '../x'], {}, 2, 'lower-case letters'],
  [['up', '--validators', '0'], {}, 2, 'Expected a whole number'],
  [['up', '--validators', '100', '--followers', '100'], {}, 2, '200 nodes are more than the limit'],
  [['up', '--block-time', '5'], {}, 2, '--block-time: "5" has no unit'],
  [['up', '--block-time', '0s'], {}, 2, 'at least 1ms'],
  [['up', '--image', 'mine'], {}, 2, '--image needs --runtime docker'],
  [['up', 'a.yaml', '--validators', '2'], { 'a.yaml': 'steps: []' }, 2, 'do not go with a scenario'],
  [['up', 'qbft'], {}, 2, 'scenarios: expected one'],
  [['up', 'a.yaml'], { 'a.yaml': 'steps: [drop: { kind: commit }]' }, 2, 'process runtime cannot do the step'],
  [['up', ...SIM], keptState(), 2, 'has kept a chain on the process runtime'],
  [['up', '--validators', '4'], keptState(), 2, 'has kept a chain of another network'],
  [['status'], keptState(), 3, '`chainquake up` resumes its chain'],
  [['up'], keptState({ formatVersion: 3 }), 2, 'has format 3, newer than'],
  [['down'], keptState({ id: '../..' }), 2, 'is damaged'],
  [['status'], {}, 2, 'there is no devnet "default"'],
  [['do', 'heal'], {}, 2, 'there is no devnet'],
  [['logs'], {}, 2, 'there is no devnet'],
  [['down', '--keep-data'], {}, 2, 'there is no devnet'],
])('refuses %j', async (args, files, status, message) => {
  const { chainquake, fileOf } = workplace(files)
  expect(await chainquake(...args)).toMatchObject(refused(status, message))
  expect(existsSync(fileOf('daemon.json'))).toBe(false)
})

it('needs no Docker engine to sweep, unless the devnet used one', async () => {
  const { chainquake, ok, devnets } = workplace(keptState({ runtime: 'docker' }))
  expect(await ok('down', '--name', 'other')).toContain('not swept: docker: no Docker engine')
  expect(await chainquake('down')).toMatchObject(refused(3, 'no Docker engine'))
  expect(devnets()).toEqual(['default'])
})
