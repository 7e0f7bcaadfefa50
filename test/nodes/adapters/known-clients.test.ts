import { describe, expect, it } from 'vitest'
import { parseGenesis } from '../../../base/genesis-json.ts'
import { planNetwork } from '../../../harness/network/plan-network.ts'
import { parseScenario } from '../../../harness/scenario/load.ts'
import { chainquakeAdapter } from '../../../nodes/adapters/chainquake.ts'
import { adapterOf } from '../../../nodes/adapters/client-adapter.ts'
import { readPlainLine } from '../../../nodes/adapters/plain-log.ts'

const PEERS = [`enode://${'aa'.repeat(64)}@127.0.0.1:4001`, `enode://${'bb'.repeat(64)}@127.0.0.1:4002`]

function commandOf(client, { consensus = 'pos', peers = PEERS } = {}) {
  const plan = planNetwork(parseScenario(JSON.stringify({ network: { consensus, client }, steps: [] }), {}).network)
  const [node] = plan.nodes
  const site = {
    dataDir: '/my data',
    configDir: '/config',
    bindAddress: '127.0.0.1',
    ports: { p2p: 1, http: 2, authrpc: 3 },
  }
  const setup = {
    site,
    peers,
    genesis: plan.genesis,
    nodeKey: node.key.privateKey,
    isValidator: true,
    jwtSecret: new Uint8Array(32).fill(7),
    clockSkewMs: 0,
  }
  const adapter = adapterOf(node.client, chainquakeAdapter)
  const { args, files, ...rest } = adapter.command(setup)
  const flags = Object.fromEntries(
    args.map((word) => [word.split('=')[0], word.includes('=') ? word.replace(/^[^=]*=/, '') : true]),
  )
  const fileAt = (flag) => files[flags[flag].replace('/config/', '')]
  return { ...rest, adapter, plan, args, flags, fileAt, key: Buffer.from(node.key.privateKey).toString('hex') }
}

describe('Besu', () => {
  it('gets a QBFT genesis, its key and its peers as files, and looks for no others', () => {
    const { adapter, flags, fileAt, key, plan } = commandOf('besu', { consensus: 'qbft' })
    expect(adapter.image).toBe('hyperledger/besu')
    expect(flags).toMatchObject({
      '--data-path': '/my data',
      '--discovery-enabled': 'false',
      '--nat-method': 'NONE',
      '--sync-min-peers': '1',
      '--p2p-interface': '127.0.0.1',
      '--p2p-port': '1',
      '--rpc-http-enabled': true,
      '--rpc-http-host': '127.0.0.1',
      '--rpc-http-port': '2',
      '--rpc-http-api': expect.stringContaining('QBFT'),
    })
    expect(fileAt('--node-private-key-file')).toBe(key)
    expect(JSON.parse(fileAt('--static-nodes-file'))).toEqual(PEERS)
    const genesis = JSON.parse(fileAt('--genesis-file'))
    expect(genesis.config.qbft).toMatchObject({ blockperiodseconds: 1, epochlength: 30_000 })
    expect(parseGenesis(genesis).header).toEqual(plan.genesis.header)
  })

  it('gets the Engine API under proof of stake', () => {
    const { flags, fileAt } = commandOf('besu')
    for (const kind of ['deposit', 'withdrawalRequest', 'consolidationRequest'])
      expect(JSON.parse(fileAt('--genesis-file')).config).toHaveProperty(`${kind}ContractAddress`)
    expect([flags['--engine-rpc-port'], fileAt('--engine-jwt-secret')]).toEqual([
      '3',
      expect.stringContaining('07'.repeat(32)),
    ])
  })
})

describe('reth', () => {
  it('gets a merged genesis, its key, its secret and its peers, and looks for no others', () => {
    const { adapter, args, flags, fileAt, key } = commandOf('reth')
    expect([adapter.image, args[0]]).toEqual(['ghcr.io/paradigmxyz/reth', 'node'])
    expect(flags).toMatchObject({
      '--datadir': '/my data',
      '--trusted-peers': PEERS.join(),
      '--disable-discovery': true,
      '--nat': 'none',
      '--addr': '127.0.0.1',
      '--port': '1',
      '--http.addr': '127.0.0.1',
      '--http.port': '2',
      '--authrpc.addr': '127.0.0.1',
      '--authrpc.port': '3',
    })
    expect([fileAt('--p2p-secret-key'), fileAt('--authrpc.jwtsecret')]).toEqual([
      key,
      expect.stringContaining('07'.repeat(32)),
    ])
    expect(JSON.parse(fileAt('--chain')).config).toMatchObject({
      chainId: 1337,
      terminalTotalDifficulty: 0,
      pragueTime: 0,
    })
  })

  it('gets no empty list of peers', () =>
    expect(commandOf('reth', { peers: [] }).flags).not.toHaveProperty(['--trusted-peers']))
})

it("adds a scenario's flags last, each as one word, to any client", () => {
  const flags = ['--note=a b; $(c)', '--id={{chainId}}']
  for (const name of ['geth', 'chainquake'])
    expect(commandOf({ name, flags }).args.slice(-2)).toEqual(['--note=a b; $(c)', '--id=1337'])
})

it("lets a flag replace the adapter's own", () => {
  const { args } = commandOf({ name: 'besu', flags: ['--min-gas-price=5'] })
  expect(args.filter((word) => word.startsWith('--min-gas-price'))).toEqual(['--min-gas-price=5'])
})

it('fills in a description', () => {
  const client = {
    name: 'mine',
    args: ['--at={{ httpPort }}'],
    init: ['{{genesisFile}}'],
    environment: { HOME: '{{dataDir}}' },
    ready: '/up',
  }
  expect(commandOf(client)).toMatchObject({
    args: ['--at=2'],
    initArgs: [expect.stringMatching(/^\/config\//)],
    environment: { HOME: '/my data' },
    adapter: { readyPath: '/up' },
  })
})

it('says how to get a program that is missing', () => {
  expect(() => commandOf({ name: 'reth', binary: 'no-such-reth' }).adapter.program()).toThrow(
    'there is no program no-such-reth',
  )
})

it.each([
  ['WARN [01-02|03:04:05.678] Served eth_call err="error"', 'warn'],
  ['2026-01-02T03:04:05Z \u001b[31mERROR\u001b[0m shutting down', 'error'],
  ['Fatal: no genesis', 'error'],
  ['plain words', 'info'],
])('reads the level of %j', (line, level) => expect(readPlainLine(line).log.level).toBe(level))
