import { describe, it } from 'vitest'

/** A suite that needs something. If `missing` says why it is not there, it is skipped with that, and in CI it fails. */
export function describeUnless(missing, name, body) {
  if (!missing) return describe(name, body)
  return describe(name, () => {
    it('has what it needs', (context) => {
      if (process.env.CI) throw new Error(missing)
      context.skip(missing)
    })
  })
}
