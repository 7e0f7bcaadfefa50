import { readFileSync, statSync } from 'node:fs'
import { expect, it } from 'vitest'
import { fromHex } from '../../../../base/hex.ts'
import { addressOf } from '../../../../base/signature.ts'
import { keyCommand } from '../../../../nodes/client/host/key-command.ts'
import { scratch } from '../../../scratch.ts'

async function key(...args) {
  const printed = []
  const command = keyCommand()
  for (const inner of command.commands) inner.configureOutput({ writeOut: (text) => printed.push(text) })
  await command.parseAsync(args, { from: 'user' })
  return printed.join('')
}

it('generates a key that only its owner can read, and prints all but the key', async () => {
  const file = scratch()('node.key')
  const printed = await key('generate', '--out', file)
  const secret = readFileSync(file, 'utf8')
  expect(statSync(file).mode & 0o777).toBe(0o600)
  expect(printed).toContain(addressOf(fromHex(`0x${secret}`)))
  expect(printed).toMatch(/enode:\/\/[0-9a-f]{128}@127\.0\.0\.1:30303\n/)
  expect(printed).not.toContain(secret)
  expect(await key('show', file)).toBe(printed)
})

it('shows the address and the enode of the key 1, whose public key is the generator', async () => {
  const file = scratch({ key: '1'.padStart(64, '0') })('key')
  const printed = await key('show', file, '--addr', '::1', '--port', '30304')
  expect(printed).toContain('0x7e5f4552091a69125d5dfcb7b8c2659029395bdf')
  expect(printed).toMatch(/enode:\/\/79be667ef9dcbbac\w+fb10d4b8@\[::1\]:30304/)
})

it('never overwrites a key', async () => {
  const file = scratch({ key: 'precious' })('key')
  await expect(key('generate', '--out', file)).rejects.toMatchObject({
    name: 'InputError',
    message: `cannot write ${file}: it exists, and a key is never overwritten`,
  })
  expect(readFileSync(file, 'utf8')).toBe('precious')
})

it('names a file that it cannot make', async () => {
  const file = scratch()('absent/key')
  await expect(key('generate', '--out', file)).rejects.toThrow(`cannot write ${file}: no such file or directory`)
})
