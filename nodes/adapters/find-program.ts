import { accessSync, constants, statSync } from 'node:fs'
import { createRequire } from 'node:module'
import { homedir } from 'node:os'
import { delimiter, join, resolve } from 'node:path'
import { CannotJudgeError } from '../../base/errors.ts'

/** What `chainquake install` gets: the versions that the adapters have been run against. */
export const INSTALLABLE = {
  geth: { version: '1.17.10', program: 'geth' },
  lodestar: { version: '1.5.1', program: 'node_modules/.bin/lodestar' },
} as const
export type Installable = keyof typeof INSTALLABLE

function isInstallable(name: string): name is Installable {
  return Object.hasOwn(INSTALLABLE, name)
}

export function installFolderOf(name: Installable): string {
  const { CHAINQUAKE_CACHE, XDG_CACHE_HOME } = process.env
  const cache = CHAINQUAKE_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'chainquake')
  return resolve(cache, `${name}-${INSTALLABLE[name].version}`)
}

/** A path is taken as it is. A name is looked for among what chainquake has installed, in npm packages, and on the PATH. */
export function findProgram(name: string): string | undefined {
  if (/[/\\]/.test(name)) return [resolve(name)].find(isProgram)
  const installed = isInstallable(name) ? [join(installFolderOf(name), INSTALLABLE[name].program)] : []
  const onPath = (process.env.PATH ?? '').split(delimiter).filter(Boolean)
  return [
    ...installed,
    ...(name === 'anvil' ? packagedAnvil() : []),
    ...onPath.map((folder) => resolve(folder, name)),
  ].find(isProgram)
}

export function requireProgram(name: string): string {
  const path = findProgram(name)
  if (path) return path
  const advice = isInstallable(name) ? `Get it with \`chainquake install ${name}\`` : 'Put it on the PATH'
  throw new CannotJudgeError(`there is no program ${name}`, {
    details: [`${advice}, or give its path as the client's binary.`],
  })
}

/** Beside this package, and in the project that it is run in. The package's own launcher would cost a second process. */
function packagedAnvil(): string[] {
  const binary = `@foundry-rs/anvil-${process.platform}-${process.arch === 'x64' ? 'amd64' : process.arch}/bin/anvil`
  return [import.meta.url, join(process.cwd(), 'package.json')].flatMap((user) => {
    try {
      return createRequire(createRequire(user).resolve('@foundry-rs/anvil/package.json')).resolve(binary)
    } catch {
      return []
    }
  })
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK)
    return statSync(path).isFile()
  } catch {
    return false
  }
}
