import { execFileSync } from 'node:child_process'
import { expect, test } from 'vitest'
import { currentOwner, isOwnerGone } from '../../../../harness/runtimes/live/owner.ts'

const BUILT = new URL('../../../../dist/harness/runtimes/live/owner.js', import.meta.url).href
const OTHER = 'abcdef012345'
const withPart = (owner, index, part) => owner.split('.').with(index, part).join('.')

test('an owner is gone once its process has ended, unless it is of another host', () => {
  const script = `import('${BUILT}').then(({ currentOwner }) => process.stdout.write(currentOwner()))`
  const ended = execFileSync(process.execPath, ['-e', script], { encoding: 'utf8' })
  expect(isOwnerGone(currentOwner())).toBe(false)
  expect(isOwnerGone(ended)).toBe(true)
  expect(isOwnerGone(withPart(ended, 0, OTHER))).toBe(false)
})

test('an owner whose pid another process now has is gone, unless its start is unknown', () => {
  expect(isOwnerGone(withPart(currentOwner(), 3, OTHER))).toBe(true)
  expect(isOwnerGone(withPart(currentOwner(), 3, '000000000000'))).toBe(false)
})

test('an owner of an earlier boot is gone, where the system names its boots', () => {
  expect(isOwnerGone(withPart(currentOwner(), 1, OTHER))).toBe(process.platform === 'linux')
})

test.each(['', 'someone', withPart(currentOwner(), 2, '0'), withPart(currentOwner(), 2, '-5')])(
  'what names no owner is not gone (%#)',
  (owner) => expect(isOwnerGone(owner)).toBe(false),
)
