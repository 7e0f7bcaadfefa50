import { existsSync } from 'node:fs'
import { pathToFileURL } from 'node:url'
import { InputError, messageOf } from '../../base/errors.ts'
import { CHECKS } from '../checks/index.ts'
import { LOADS } from '../load/index.ts'
import { STEPS } from '../steps/index.ts'
import type { Catalogue } from '../steps/step.ts'
import { importedModules } from './imported.ts'

export const BUILT_IN: Catalogue = { steps: STEPS, checks: CHECKS, loads: LOADS }

/** By the list of paths. */
const loaded = new Map<string, Catalogue | InputError>()

/** Reading a scenario is synchronous, and importing a module is not. */
class ModulesNeeded extends Error {
  readonly paths: string[]

  constructor(paths: string[]) {
    super(`the modules ${paths.join(', ')} have not been loaded`)
    this.paths = paths
  }
}

/** Only within `withModules`, unless there are none. Throws `InputError`. */
export function catalogueOf(paths: string[]): Catalogue {
  const found = paths.length === 0 ? BUILT_IN : loaded.get(JSON.stringify(paths))
  if (!found) throw new ModulesNeeded(paths)
  if (found instanceof InputError) throw found
  return found
}

/** Does work that reads scenarios, and does it again each time that it has met modules which had to be imported. */
export async function withModules<T>(work: () => T): Promise<T> {
  for (;;) {
    try {
      return work()
    } catch (error) {
      if (!(error instanceof ModulesNeeded)) throw error
      loaded.set(JSON.stringify(error.paths), await importAll(error.paths))
    }
  }
}

export function loadCatalogue(paths: string[] = []): Promise<Catalogue> {
  return withModules(() => catalogueOf(paths))
}

async function importAll(paths: string[]): Promise<Catalogue | InputError> {
  // It brings viem with it.
  const { extended } = await import('./catalogue.ts')
  let catalogue = BUILT_IN
  for (const path of paths) {
    if (!existsSync(path)) return new InputError(`there is no module ${path}`)
    importedModules.add(path)
    try {
      catalogue = extended(catalogue, (await import(pathToFileURL(path).href)).default, `the default export of ${path}`)
    } catch (cause) {
      return cause instanceof InputError
        ? cause
        : new InputError(`cannot load the module ${path}: ${messageOf(cause)}`, { cause })
    }
  }
  return catalogue
}
