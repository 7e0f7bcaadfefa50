import { expect, test } from 'vitest'
import { Clock } from '../../../../harness/runtimes/live/clock.ts'
import { RunningProgram } from '../../../../harness/runtimes/live/running-program.ts'

/** A program whose end is told only once a kill has been asked for. */
function endingWith(reason, isOutOfMemory = false) {
  let kill = () => {}
  const ended = new Promise((resolve) => {
    kill = () => resolve({ reason, isOutOfMemory })
  })
  const life = { ended, kill, terminate: async () => {} }
  return new RunningProgram(life, { rpc: { close() {} }, authRpc: { close() {} }, clock: new Clock(), limits: {} })
}

test.each(['it exited with status 1', 'it exited with status 0', 'it was killed by SIGSEGV'])(
  'a kill that comes too late does not hide that %s',
  async (reason) => {
    const program = endingWith(reason)
    await program.kill()
    expect(await program.exit).toEqual({ planned: false, reason })
  },
)

test.each([
  ['it was killed by SIGKILL', false],
  ['it ran out of memory', true],
])('after a kill it is no exit that %s', async (reason, isOutOfMemory) => {
  const program = endingWith(reason, isOutOfMemory)
  await program.kill()
  expect(await program.exit).toBeUndefined()
})

test.each([
  ['it exited with status 0', undefined],
  ['it was killed by SIGKILL', undefined],
  ['it exited with status 1', { planned: false, reason: 'it exited with status 1 when asked to stop' }],
])('a stop that ends just as it is killed is judged as a stop: %s', async (reason, exit) => {
  const program = endingWith(reason)
  await program.terminate()
  await program.kill()
  expect(await program.exit).toEqual(exit)
})
