import Docker from 'dockerode'
import { describeUnless } from './needs.ts'

const missing = await new Docker({ timeout: 5000 }).ping().then(
  () => undefined,
  (error) => `no Docker engine answers (${error.message}): start one, or run under .ci/with-docker`,
)

export const describeWithDocker = (name, body) => describeUnless(missing, name, body)
