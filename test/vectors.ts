import { existsSync, readFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { describe, it } from 'vitest'

const root = resolve(process.env.CHAINQUAKE_VECTORS ?? join(import.meta.dirname, '../../shared/vectors'))

export const vectorPath = (...parts) => join(root, ...parts)
export const readVector = (...parts) => JSON.parse(readFileSync(vectorPath(...parts), 'utf8'))

/** A suite that reads the test vectors. Without them it is skipped with the reason, and in CI it fails. */
export function describeWithVectors(name, body) {
  if (existsSync(root)) return describe(name, body)
  return describe(name, () => {
    it('needs the test vectors', (context) => {
      const reason = `no test vectors in ${root}: set CHAINQUAKE_VECTORS`
      if (process.env.CI) throw new Error(reason)
      context.skip(reason)
    })
  })
}
