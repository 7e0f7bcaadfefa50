import { existsSync, readFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { describeUnless } from './needs.ts'

const root = resolve(process.env.CHAINQUAKE_VECTORS ?? join(import.meta.dirname, '../../shared/vectors'))

export const vectorPath = (...parts) => join(root, ...parts)
export const readVector = (...parts) => JSON.parse(readFileSync(vectorPath(...parts), 'utf8'))

const missing = !existsSync(root) && `no test vectors in ${root}: set CHAINQUAKE_VECTORS`

export const describeWithVectors = (name, body) => describeUnless(missing, name, body)
