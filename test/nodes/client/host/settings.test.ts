import { readFileSync, writeFileSync } from 'node:fs'
import { describe, expect, it } from 'vitest'
import { genesisToJson } from '../../../../base/genesis-json.ts'
import { toHex } from '../../../../base/hex.ts'
import { nodeCommand } from '../../../../nodes/client/host/command.ts'
import { readSettings } from '../../../../nodes/client/host/settings.ts'
import { refusal } from '../../../scratch.ts'
import { posGenesis } from '../engine/test-engine.ts'
import { chainFolder, plan } from './node-process.ts'

const KEY = toHex(plan.nodes[0].key.privateKey)

function flagsOf(...args) {
  const command = nodeCommand()
    .exitOverride()
    .configureOutput({ writeErr() {} })
    .action(() => {})
  return command.parse(['--chain', 'genesis.json', ...args], { from: 'user' }).opts()
}

const settingsOf = (at, ...args) => readSettings(flagsOf('--chain', at('genesis.json'), ...args))

describe('flags', () => {
  it.each([
    ['9001', '127.0.0.1'],
    [':9001', '127.0.0.1'],
    ['localhost:9001', '127.0.0.1'],
    ['0.0.0.0:9001', '0.0.0.0'],
    ['[::1]:9001', '::1'],
  ])('reads --metrics %s', (text, bindAddress) => {
    expect(flagsOf('--metrics', text).metrics).toEqual({ bindAddress, port: 9001 })
  })

  it('adds up lists of peers', () => {
    expect(flagsOf('--trusted-peers', 'a, b,', '--trusted-peers', 'c').trustedPeers).toEqual(['a', 'b', 'c'])
  })

  it.each([
    ['--port', '-1', 'Expected a port'],
    ['--http.addr', 'everywhere', 'Expected an IP address'],
    ['--metrics', 'localhost', 'Expected a port'],
    ['--clock-skew', '1.5', 'Expected a whole number'],
    ['--datadir', '', 'Expected a path'],
    ['--log.level', 'loud', 'Allowed choices'],
  ])('refuses %s %j', (flag, value, message) => {
    expect(() => flagsOf(flag, value)).toThrow(message)
  })
})

describe('endpoints', () => {
  const endpoints = (...args) =>
    settingsOf(chainFolder(), ...args).endpoints.map(
      ({ name, bindAddress, port, namespaces, webSocket }) =>
        `${name} ${bindAddress}:${port} ${namespaces}${webSocket ? ' +ws' : ''}`,
    )

  it.each([
    ['--http', ['http 127.0.0.1:8545 eth,net,web3,qbft']],
    ['--http.api eth --ws', ['http 127.0.0.1:8545 eth +ws']],
    ['--http.api eth --ws --ws.port 8545', ['http 127.0.0.1:8545 eth +ws']],
    ['--http.api eth --ws --ws.api net', ['ws 127.0.0.1:8546 net +ws', 'http 127.0.0.1:8545 eth']],
    ['--http.api net --authrpc.addr ::1', ['authrpc ::1:8551 eth +ws', 'http 127.0.0.1:8545 net']],
  ])('for %s', (args, expected) => {
    expect(endpoints(...args.split(' '))).toEqual(expected)
  })

  it('has no Engine API under QBFT', () => {
    expect(refusal(() => endpoints('--http.api', 'engine'))).toContain('a QBFT chain has no Engine API')
  })

  it('refuses WebSocket flags that would have no effect', () => {
    expect(refusal(() => endpoints('--ws.port', '1'))).toBe('--ws.port needs --ws')
    expect(refusal(() => endpoints('--ws', '--ws.port', '8545', '--ws.api', 'eth'))).toContain('shares port 8545')
  })
})

describe('under proof of stake', () => {
  const folder = (genesis = posGenesis()) => chainFolder({ 'genesis.json': JSON.stringify(genesisToJson(genesis)) })

  it('opens the authenticated port unasked, and serves no qbft', () => {
    expect(settingsOf(folder()).endpoints).toMatchObject([
      { name: 'authrpc', bindAddress: '127.0.0.1', port: 8551, namespaces: ['eth', 'engine', 'testing'] },
      { name: 'http', namespaces: ['eth', 'net', 'web3'] },
    ])
  })

  it.each([
    ['--http.api eth,engine', '--http.api cannot have engine: it is served only behind a JWT'],
    ['--ws --ws.api testing', '--ws.api cannot have testing: it is served only behind a JWT'],
    ['--validator-key v0.key', 'under proof of stake the consensus client signs'],
  ])('refuses %s', (args, message) => {
    expect(refusal(() => settingsOf(folder(), ...args.split(' ')))).toContain(message)
  })

  it('refuses a genesis that never merges', () => {
    expect(refusal(() => settingsOf(folder(posGenesis({ fork: 'london' }))))).toContain('it never merges')
  })
})

describe('keys', () => {
  it.each([KEY, `${KEY}\r\n`, `${KEY.slice(2).toUpperCase()}\n`])('reads spelling %#, as the p2p key too', (text) => {
    const at = chainFolder({ key: text })
    const { validatorKey, nodeKey } = settingsOf(at, '--validator-key', at('key'))
    expect([toHex(validatorKey), toHex(nodeKey)]).toEqual([KEY, KEY])
  })

  it.each([
    [KEY.slice(0, -1), 'a secret: expected 64 hex digits, with or without 0x'],
    ['', 'a secret: expected 64 hex digits, with or without 0x'],
    ['0'.repeat(64), "a secp256k1 key: the number is zero, or not below the curve's order"],
  ])('refuses content %#, without showing it', (text, expected) => {
    const at = chainFolder({ key: text })
    expect(refusal(() => settingsOf(at, '--p2p-secret-key', at('key')))).toBe(`${at('key')} does not hold ${expected}`)
  })

  it('does not repeat a key that was given in place of its file', () => {
    expect(refusal(() => settingsOf(chainFolder(), '--validator-key', KEY))).toBe(
      'a secret was given in place of a path: save it in a file, and name that file',
    )
  })

  it('refuses a file that is missing', () => {
    const at = chainFolder()
    expect(refusal(() => settingsOf(at, '--authrpc.jwtsecret', at('jwt')))).toContain(`cannot read ${at('jwt')}`)
  })

  it('takes a p2p key beside the validator key only if it is the same', () => {
    const at = chainFolder({ same: KEY.slice(2), other: '1'.repeat(64) })
    const beside = (name) => settingsOf(at, '--validator-key', at('v0.key'), '--p2p-secret-key', at(name))
    expect(toHex(beside('same').nodeKey)).toBe(KEY)
    expect(refusal(() => beside('other'))).toContain('--p2p-secret-key differs from --validator-key')
  })
})

it('refuses a bad enode', () => {
  expect(refusal(() => settingsOf(chainFolder(), '--trusted-peers', 'enode://ab@x:1'))).toContain('not an enode URL')
})

describe('the genesis', () => {
  function withChange(change) {
    const at = chainFolder()
    writeFileSync(at('genesis.json'), JSON.stringify({ ...JSON.parse(readFileSync(at('genesis.json'))), ...change }))
    return at
  }

  it.each([
    [{ gasLimit: '4999' }, 'gasLimit is 4999'],
    [{ gasLimit: '0x8000000000000000' }, 'gasLimit is 9223372036854775808'],
    [{ config: { chainId: 1 } }, 'the genesis has no config.qbft'],
    [{ extraData: '0x' }, 'the genesis extraData is not a QBFT list of validators'],
  ])('is refused by name with %j', (change, message) => {
    const at = withChange(change)
    expect(refusal(() => settingsOf(at))).toContain(`${at('genesis.json')}: ${message}`)
  })

  it.each([5000n, 2n ** 63n - 1n])('may have a gas limit of %s', (gasLimit) => {
    expect(settingsOf(withChange({ gasLimit: String(gasLimit) })).genesis.header.gasLimit).toBe(gasLimit)
  })
})
