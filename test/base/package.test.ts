import { readFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { expect, it } from 'vitest'
import { PACKAGE_ROOT, VERSION } from '../../base/package.ts'

it('finds the package from the source', () => {
  expect(PACKAGE_ROOT).toBe(resolve(import.meta.dirname, '../..'))
  expect(VERSION).toBe(JSON.parse(readFileSync(join(PACKAGE_ROOT, 'package.json'), 'utf8')).version)
})
