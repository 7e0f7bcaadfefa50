import { execFileSync } from 'node:child_process'
import { chmodSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it } from 'vitest'
import { PACKAGE_ROOT } from '../../../../base/package.ts'
import { scratch } from '../../../scratch.ts'

it('takes the first program named anvil on the PATH, where the package is not installed', () => {
  const source = readFileSync(join(PACKAGE_ROOT, 'dist/harness/verify/anvil/find-anvil.js'), 'utf8')
  const path = scratch({
    'find.mjs': `${source}\nconsole.log(findAnvil())`,
    'folder/anvil/file': '',
    'text/anvil': '',
    'bin/anvil': '',
  })
  chmodSync(path('bin/anvil'), 0o755)
  const findOn = (...folders) => {
    const env = { PATH: folders.map((folder) => path(folder)).join(':') }
    return execFileSync(process.execPath, ['find.mjs'], { cwd: path(), env, encoding: 'utf8' }).trim()
  }
  expect(findOn('folder', 'text', 'bin')).toBe(path('bin/anvil'))
  expect(findOn('text')).toBe('undefined')
})
