import { afterEach, expect, it, vi } from 'vitest'
import { CannotJudgeError, InputError } from '../../../../base/errors.ts'
import { ask } from '../../../../harness/runtimes/docker/engine.ts'
import { dockerRuntime } from '../../../../harness/runtimes/docker/runtime.ts'
import { scratch } from '../../../scratch.ts'

afterEach(() => vi.unstubAllEnvs())

function withoutEngine(pull) {
  const host = `unix://${scratch()('docker.sock')}`
  vi.stubEnv('DOCKER_HOST', host)
  vi.stubEnv('CHAINQUAKE_PULL', pull)
  return host
}

it.each([
  ['a launch', () => dockerRuntime.launch({}, {})],
  ['a sweep', () => dockerRuntime.sweep()],
])('%s without an engine says what was tried and what to do', async (_, work) => {
  const host = withoutEngine('never')
  const error = await work().catch((error) => error)
  expect(error).toBeInstanceOf(CannotJudgeError)
  expect(error.message).toBe('no Docker engine answers')
  expect(error.details[0]).toContain(`Tried DOCKER_HOST, which is ${host}: connect ENOENT`)
  expect(error.details.join(' ')).toMatch(/Start Docker.*--runtime process/)
})

it('refuses a CHAINQUAKE_PULL that it does not know', async () => {
  withoutEngine('nevr')
  await expect(dockerRuntime.launch({}, {})).rejects.toThrow(
    new InputError('CHAINQUAKE_PULL is "nevr": expected "missing" or "never"'),
  )
})

it('gives up on a call that the engine never answers', async () => {
  const error = await ask('pause v0', new Promise(() => {}), 10).catch((error) => error)
  expect(error).toBeInstanceOf(CannotJudgeError)
  expect(error.message).toBe('Docker could not pause v0: no answer in 0.01s')
})
