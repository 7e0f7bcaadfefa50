import { existsSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'

const above = dirname(dirname(fileURLToPath(import.meta.url)))

/** The folder that holds package.json: one level above this file in the source, and two in dist/. */
export const PACKAGE_ROOT = existsSync(join(above, 'package.json')) ? above : dirname(above)

export const VERSION: string = JSON.parse(readFileSync(join(PACKAGE_ROOT, 'package.json'), 'utf8')).version
