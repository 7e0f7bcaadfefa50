import { accessSync, constants, statSync } from 'node:fs'
import { createRequire } from 'node:module'
import { delimiter, join, resolve } from 'node:path'

/** The one whose ways the replay is built around. */
export const ANVIL_VERSION = '1.7.1'

/** The program in the npm package, which is an optional peer of this one, or else the first on the PATH. */
export function findAnvil(): string | undefined {
  const onPath = (process.env.PATH ?? '').split(delimiter).filter(Boolean)
  return [...packaged(), ...onPath.map((folder) => resolve(folder, 'anvil'))].find(isProgram)
}

/** Beside this package, and in the project that it is run in. The package's own launcher would cost a second process. */
function packaged(): string[] {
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
