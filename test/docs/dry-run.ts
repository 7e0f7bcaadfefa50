import { Command } from 'commander'
import { expect, vi } from 'vitest'
import { runCli } from '../../harness/cli/program.ts'
import { fakeTerminal } from '../workplace.ts'

/** The variables whose form a flag's parser insists on. */
const VARIABLES = { $DIGEST: `0x${'0'.repeat(64)}` }

/**
 * Parses a command line with the real definitions, from which the actions are taken out. `name` is that of the command
 * that would have acted, such as `snapshot save`.
 */
export async function dryRun(args) {
  const { action } = Command.prototype
  let command
  const disarmed = vi.spyOn(Command.prototype, 'action').mockImplementation(function () {
    return action.call(this, (...given) => {
      command = given.at(-1)
    })
  })
  try {
    // Were the actions still in place, a page's `install` or `comment` would reach out of this machine.
    await runCli(['--version'], fakeTerminal())
    expect(disarmed).toHaveBeenCalled()
    const terminal = fakeTerminal()
    const status = await runCli(
      args.map((arg) => VARIABLES[arg] ?? arg),
      terminal,
    )
    const name = [command?.parent.parent && command.parent.name(), command?.name()].filter(Boolean).join(' ')
    const refusal = status === 0 ? undefined : terminal.stderr.text
    return { refusal, command, name, operands: command?.args ?? [], options: command?.opts() ?? {} }
  } finally {
    disarmed.mockRestore()
  }
}
