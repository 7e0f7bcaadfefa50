import { Command } from 'commander'
import { inert } from '../../reports/text.ts'
import { commandFor, devnetFolder } from '../devnet/folder.ts'
import { nameOption } from './devnet-name.ts'
import { printLines, type Terminal } from './terminal.ts'

export function downCommand({ stdout }: Terminal): Command {
  return new Command('down')
    .description('end a devnet and remove all of it, and whatever killed runs have left')
    .addOption(nameOption())
    .option('--keep-data', 'keep its chain, for `up` to resume')
    .addHelpText('after', '\nExamples:\n  chainquake down\n  chainquake down --keep-data')
    .action(async ({ name, keepData = false }: { name: string; keepData?: boolean }) => {
      const { takeDown } = await import('../devnet/take-down.ts')
      const { otherDevnets } = await import('../devnet/find-devnet.ts')
      const folder = devnetFolder(name)
      const { condition, removed, unswept } = await takeDown(folder, { keepData })
      const fate = keepData ? `with its data kept: \`${commandFor(folder, 'up')}\` resumes it` : 'and removed'
      // Whoever has no devnet is here for the sweep, and wants to know what it could not reach.
      const closing =
        condition === 'absent'
          ? [
              ...unswept.map((line) => `not swept: ${line}`),
              `there is no devnet "${name}" here`,
              ...otherDevnets(folder),
            ]
          : [`the devnet "${name}" is down, ${fate}`]
      printLines(stdout, [...removed.map((thing) => `removed ${thing}`), ...closing].map(inert))
    })
}
