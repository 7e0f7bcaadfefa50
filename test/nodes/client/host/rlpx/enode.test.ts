import { expect, test } from 'vitest'
import { InputError } from '../../../../../base/errors.ts'
import { formatEnode, parseEnode } from '../../../../../nodes/client/host/rlpx/enode.ts'
import { idOf } from './test-peers.ts'

const id = idOf('a')
const digits = id.slice(2)

test.each([
  ['10.0.0.1:30303', '10.0.0.1', 30303],
  ['node_1.devnet-a:1', 'node_1.devnet-a', 1],
  ['[fe80::1]:65535', 'fe80::1', 65535],
])('reads and writes an enode at %s', (address, host, port) => {
  expect(parseEnode(`enode://${digits}@${address}`)).toEqual({ id, host, port })
  expect(formatEnode({ id, host, port })).toBe(`enode://${digits}@${address}`)
})

test('ignores letter case in the id, and the discovery port', () => {
  expect(parseEnode(`enode://${digits.toUpperCase()}@a:2?discport=0`)).toEqual({ id, host: 'a', port: 2 })
})

test.each([
  ['needs the scheme', `${digits}@a:1`],
  ['a host and a port', `enode://${digits}@a`],
  ['a host and a port', `enode://${digits}@::1:30303`],
  ['not 128 hex digits', `enode://${digits.slice(2)}@a:1`],
  ['not a secp256k1 public key', `enode://${'11'.repeat(64)}@a:1`],
  ['not an IPv6 address', `enode://${digits}@[a]:1`],
  ['between 1 and 65535', `enode://${digits}@a:0`],
  ['between 1 and 65535', `enode://${digits}@a:65536`],
])('refuses an enode: %s', (cause, text) => {
  expect(() => parseEnode(text)).toThrow(InputError)
  expect(() => parseEnode(text)).toThrow(cause)
})
