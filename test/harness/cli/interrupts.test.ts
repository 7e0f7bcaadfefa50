import { expect, it } from 'vitest'
import { withInterrupts } from '../../../harness/cli/interrupts.ts'
import { eventually, fakeTerminal } from '../../workplace.ts'

it('asks for a clean-up at the first interrupt, gives it up at a later one, and then stops listening', async () => {
  const terminal = fakeTerminal()
  await withInterrupts(terminal, async ({ signal, giveUp }) => {
    terminal.emit('SIGTERM')
    expect([signal.aborted, giveUp.aborted]).toEqual([true, false])
    await eventually(() => expect(terminal.emit('SIGINT') && giveUp.aborted).toBe(true))
  })
  expect(terminal.eventNames()).toEqual([])
})
