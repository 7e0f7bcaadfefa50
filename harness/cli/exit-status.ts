import { CommanderError } from 'commander'
import { ChainquakeError, InputError } from '../../base/errors.ts'
import { screenOf } from '../../reports/terminal/screen.ts'
import { inert } from '../../reports/text.ts'
import { printLines, type Terminal } from './terminal.ts'

export const EXIT_STATUS = { pass: 0, fail: 1, badInput: 2, inconclusive: 3 } as const

/** Prints an error that ended a command, and gives the exit status for it. */
export function reportError(error: unknown, { stderr, env }: Pick<Terminal, 'stderr' | 'env'>): number {
  // Commander has printed its own, and ends `--help` and `--version` in this way too.
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT_STATUS.pass : EXIT_STATUS.badInput
  const { message, details } =
    error instanceof ChainquakeError
      ? error
      : { message: 'an unexpected error, which is a bug in chainquake', details: describe(error).split('\n') }
  const label = screenOf(stderr, env).colors.red('error:')
  printLines(stderr, [`${label} ${inert(message)}`, ...details.map((line) => `  ${inert(line)}`)])
  return error instanceof InputError ? EXIT_STATUS.badInput : EXIT_STATUS.inconclusive
}

function describe(error: unknown): string {
  return (error instanceof Error && error.stack) || String(error)
}
