import { Argument, Command } from 'commander'
import { INSTALLABLE, type Installable, installFolderOf } from '../../nodes/adapters/find-program.ts'
import { inert } from '../../reports/text.ts'
import { withInterrupts } from './interrupts.ts'
import { printLines, type Terminal } from './terminal.ts'

export function installCommand(terminal: Terminal): Command {
  return new Command('install')
    .description('build another client for the process runtime: geth with Go, Lodestar with npm and a C++ compiler')
    .addArgument(new Argument('<clients...>', 'which').choices(Object.keys(INSTALLABLE)))
    .addHelpText(
      'after',
      '\nThey go to CHAINQUAKE_CACHE, or else ~/.cache/chainquake.\n\nExample:\n  chainquake install geth',
    )
    .action((names: Installable[]) =>
      withInterrupts(terminal, async ({ signal }) => {
        const { install } = await import('../../nodes/adapters/install.ts')
        for (const name of names) {
          printLines(terminal.stdout, [`${name} ${INSTALLABLE[name].version}: this can take minutes`])
          const isNew = await install(name, signal)
          printLines(terminal.stdout, [inert(`  ${isNew ? 'installed' : 'it is already'} in ${installFolderOf(name)}`)])
        }
      }),
    )
}
