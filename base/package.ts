import { existsSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'

function packageAbove(path: string): string {
  const folder = dirname(path)
  return folder === path || existsSync(join(folder, 'package.json')) ? folder : packageAbove(folder)
}

/** The folder that holds package.json, whether this runs from the source, from dist/ or from a bundle. */
export const PACKAGE_ROOT = packageAbove(fileURLToPath(import.meta.url))

export const VERSION: string = JSON.parse(readFileSync(join(PACKAGE_ROOT, 'package.json'), 'utf8')).version
