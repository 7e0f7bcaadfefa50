// Installs the package in both ways that users do, each into an empty folder under the one that is given.
// This needs the npm registry, and so it can be run apart from the tests, which in CI have no route out.
import { execFileSync } from 'node:child_process'
import { mkdirSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { FOLDERS } from './folders.js'

const checkout = join(import.meta.dirname, '../..')
const root = resolve(process.argv[2])

const npm = (cwd, ...args) => execFileSync('npm', args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] })

function install(folder, source) {
  const project = join(root, folder)
  mkdirSync(project)
  writeFileSync(join(project, 'package.json'), '{ "private": true, "type": "module" }\n')
  npm(project, 'install', '--no-audit', '--no-fund', '--prefer-offline', source)
}

mkdirSync(root, { recursive: true })
const tarball = npm(checkout, 'pack', '--silent', '--pack-destination', root).trim().split('\n').at(-1)
install(FOLDERS.tarball, join(root, tarball))
// This gives the last commit, without the changes that are not committed.
install(FOLDERS.git, `git+${pathToFileURL(checkout)}`)
