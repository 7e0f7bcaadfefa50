import { execFileSync } from 'node:child_process'
import { mkdirSync, rmSync, symlinkSync } from 'node:fs'
import { describe, expect, it } from 'vitest'
import { readImageContents } from '../../../../../harness/runtimes/docker/image/contents.ts'
import { scratch } from '../../../../scratch.ts'
import { AGENT, CLIENT, chainquakeIn, LAB, PROXY, packageIn } from './package-tree.ts'

const LOCAL = { arch: 'x64', isLocal: true }
const FOREIGN = { arch: 'arm64', isLocal: false }

const pathsUnder = (prefix, { entries }) =>
  entries.flatMap(({ path }) => (path.startsWith(prefix) ? path.slice(prefix.length) : []))

/** What the client prints when it has nothing but the files of the image. */
function runFrom({ entries }) {
  const files = entries.filter(({ content }) => content).map(({ path, content }) => [path, content])
  return execFileSync(process.execPath, [scratch(Object.fromEntries(files))('app', CLIENT)], { encoding: 'utf8' })
}

it('takes what the client and the proxy import, and nothing else', () => {
  const path = scratch({
    ...chainquakeIn('app', ['used', '@lazy/one', 'harness-only'], {
      [CLIENT]: `import './a.js'\nawait import("../b.js")`,
      'dist/nodes/client/host/a.js': `import x from 'used/sub.js'\nimport './main.js'`,
      'dist/nodes/client/b.js': `createRequire(import.meta.url)(\n'@lazy/one')`,
      'dist/nodes/client/b.d.ts': '',
      'dist/harness/cli/main.js': `import 'harness-only'`,
    }),
    ...packageIn('app/node_modules/used', {}, { 'sub.js': '', 'sub.js.map': '', 'sub.d.ts': '', 'LICENSE.md': '' }),
    ...packageIn('app/node_modules/@lazy/one', {}, { 'README.md': '' }),
    ...packageIn('app/node_modules/harness-only'),
  })
  const contents = readImageContents(path('app'), LOCAL)
  expect(pathsUnder('app/', contents)).toEqual([
    'package.json',
    CLIENT,
    LAB,
    PROXY,
    AGENT,
    'dist/nodes/client/host/a.js',
    'dist/nodes/client/b.js',
  ])
  expect(pathsUnder('node_modules/', contents)).toEqual([
    '@lazy/one/package.json',
    'used/LICENSE.md',
    'used/package.json',
    'used/sub.js',
  ])
})

it('keeps each package with its own versions when chainquake is a dependency in a hoisted tree', () => {
  const user = (name) => ({ 'index.js': `module.exports = '${name}:' + require('shared')` })
  const shared = (version) => ({ 'index.js': `module.exports = ${version}` })
  const needs = { dependencies: { shared: '*' } }
  const path = scratch({
    ...chainquakeIn('node_modules/chainquake', ['a', 'b', 'shared'], {
      [CLIENT]: `console.log(require('a'), require('b'), require('shared'))`,
    }),
    ...packageIn('node_modules/chainquake/node_modules/shared', {}, shared(3)),
    ...packageIn('node_modules/a', needs, user('a')),
    ...packageIn('node_modules/b', needs, user('b')),
    ...packageIn('node_modules/b/node_modules/shared', {}, shared(2)),
    ...packageIn('node_modules/shared', {}, shared(1)),
  })
  expect(runFrom(readImageContents(path('node_modules/chainquake'), LOCAL))).toBe('a:1 b:2 3\n')
})

it('follows packages that are links, and that need each other', () => {
  const path = scratch({
    ...chainquakeIn('app', ['a'], { [CLIENT]: `console.log(require('a'))` }),
    ...packageIn('store/node_modules/a', { dependencies: { b: '*' } }, { 'index.js': `module.exports = require('b')` }),
    ...packageIn('store/node_modules/b', { peerDependencies: { a: '*' } }, { 'index.js': `module.exports = 'b'` }),
  })
  mkdirSync(path('app/node_modules'))
  symlinkSync(path('store/node_modules/a'), path('app/node_modules/a'))
  expect(runFrom(readImageContents(path('app'), LOCAL))).toBe('b\n')
})

it('names a package that is not installed, and a client that is not built', () => {
  const path = scratch(chainquakeIn('app', ['not-installed'], { [CLIENT]: `import 'not-installed'` }))
  expect(() => readImageContents(path('app'), LOCAL)).toThrow('the package not-installed, which is not installed')
  rmSync(path('app', CLIENT))
  expect(() => readImageContents(path('app'), LOCAL)).toThrow(`${path('app', CLIENT)}, which is missing`)
})

describe('native addons', () => {
  const platforms = ['linux-x64', 'linux-x64-musl', 'linux-arm64', 'darwin-arm64']
  const optionalDependencies = Object.fromEntries(platforms.map((platform) => [`db-${platform}`, '3.5.9']))
  const prebuilds = ['linux-x64/a.glibc.node', 'linux-x64/a.musl.node', 'linux-arm64/a.node', 'darwin-arm64/a.node']
  const own = [...prebuilds.map((name) => `prebuilds/${name}`), 'build/Release/a.node']
  const addonsWith = (installed, platform) => {
    const path = scratch(
      Object.assign(
        chainquakeIn('.', ['db'], { [CLIENT]: `import 'db'` }),
        packageIn('node_modules/db', { optionalDependencies }, Object.fromEntries(own.map((name) => [name, '']))),
        ...installed.map((name) => packageIn(`node_modules/db-${name}`, {}, { 'b.node': '' })),
      ),
    )
    return readImageContents(path(), platform).addons.map((addon) => addon.split('node_modules/')[1])
  }

  it("are those of the engine's platform", () => {
    expect(addonsWith(platforms, LOCAL)).toEqual([
      'db/build/Release/a.node',
      'db/prebuilds/linux-x64/a.glibc.node',
      'db-linux-x64/b.node',
    ])
    expect(addonsWith(platforms, FOREIGN)).toEqual(['db/prebuilds/linux-arm64/a.node', 'db-linux-arm64/b.node'])
  })

  it('that are missing are refused with the command that installs them', () => {
    expect(() => addonsWith(['darwin-arm64'], FOREIGN)).toThrow(
      expect.objectContaining({
        name: 'CannotJudgeError',
        details: expect.arrayContaining(['Add them with: npm install --no-save --force db-linux-arm64@3.5.9']),
      }),
    )
  })
})
