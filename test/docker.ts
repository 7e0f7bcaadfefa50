import Docker from 'dockerode'
import { describe, it } from 'vitest'

const missing = await new Docker({ timeout: 5000 }).ping().then(
  () => undefined,
  (error) => `no Docker engine answers (${error.message}): start one, or run under .ci/with-docker`,
)

/** A suite that needs a Docker engine. Without one it is skipped with the reason, and in CI it fails. */
export function describeWithDocker(name, body) {
  if (!missing) return describe(name, body)
  return describe(name, () => {
    it('needs a Docker engine', (context) => {
      if (process.env.CI) throw new Error(missing)
      context.skip(missing)
    })
  })
}
