import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { join, relative } from 'node:path'
import { describe, expect, it } from 'vitest'
import { packageOf, projectOf, SOURCES } from './installed.ts'

const NEEDED = [
  /^(LICENSE|README\.md|package\.json|nodes\/Dockerfile)$/,
  /^dist\/(base|bundle|harness|nodes|reports)\/.*\.(js|d\.ts|css|txt|json)$/,
  /^dist\/fixtures\/.*\.json$/,
  /^(charts|docs|monitoring|scenarios|schemas|templates)\//,
]

function filesOf(source) {
  const root = packageOf(source)
  return readdirSync(root, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ parentPath, name }) => relative(root, join(parentPath, name)))
    .filter((path) => !path.startsWith('node_modules/'))
}

describe.each(SOURCES)('installed from %s, the package', (source) => {
  const read = (path) => readFileSync(join(packageOf(source), path), 'utf8')

  it('holds no source, test or declaration that a user cannot reach', () => {
    const files = filesOf(source)
    expect(files.filter((path) => !NEEDED.some((pattern) => pattern.test(path)))).toEqual([])
    expect(files).toContain('dist/harness/index.d.ts')
    expect(files).not.toContain('dist/harness/cli/main.d.ts')
  })

  it('brings no tool of its development', () => {
    const tools = ['solc', '@foundry-rs', 'typescript', 'vitest', 'esbuild', '@biomejs', 'playwright-core']
    expect(tools.filter((name) => existsSync(join(projectOf(source), 'node_modules', name)))).toEqual([])
  })

  it('imports every package that it depends on, and no other', () => {
    const modules = filesOf(source).filter((path) => path.endsWith('.js') && !path.startsWith('dist/bundle/'))
    const named =
      /(?:^(?:import|export|\}).* from |\bimport\(|\(import\.meta\.url\)\(|\brequire\()['"]((?:@[\w-]+\/)?\w[\w.-]*)['"/]/gm
    const codeOf = (path) => read(path).replace(/^ *\/?\*.*/gm, '')
    const imported = new Set(modules.flatMap((path) => [...codeOf(path).matchAll(named)].map(([, name]) => name)))
    expect([...imported].sort()).toEqual(Object.keys(JSON.parse(read('package.json')).dependencies).sort())
  })
})
