import { execFileSync } from 'node:child_process'
import { chmodSync } from 'node:fs'
import { join } from 'node:path'
import { buildSync } from 'esbuild'
import { expect, it } from 'vitest'
import { PACKAGE_ROOT } from '../../../../base/package.ts'
import { scratch } from '../../../scratch.ts'

it('takes the first program named anvil on the PATH, where the package is not installed', () => {
  const entryPoints = [join(PACKAGE_ROOT, 'nodes/adapters/find-program.ts')]
  const source = buildSync({ entryPoints, bundle: true, platform: 'node', format: 'esm', write: false }).outputFiles[0]
    .text
  const path = scratch({
    'find.mjs': `${source}\nconsole.log(findProgram('anvil'))`,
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
