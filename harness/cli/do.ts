import { Command } from 'commander'
import type { Verdict } from '../../reports/report.ts'
import { renderOutcome } from '../../reports/terminal/devnet.ts'
import { screenOf } from '../../reports/terminal/screen.ts'
import { devnetFolder } from '../devnet/folder.ts'
import { nameOption } from './devnet-name.ts'
import { withInterrupts } from './interrupts.ts'
import { printLines, type Terminal } from './terminal.ts'

const EXAMPLES = `
Examples:
  chainquake do 'partition: [[v0], [v1, v2, v3]]'
  chainquake do '[heal, expect: { converged: true }]'
  chainquake do 'send: { to: $account1, value: 1 ether }'`

export function doCommand(terminal: Terminal, onVerdict: (verdict: Verdict) => void): Command {
  const { stdout, env } = terminal
  return new Command('do')
    .description('apply a step to a devnet; a fault stays until a step undoes it')
    .argument('<step>', 'a step or a list of steps in YAML, within single quotes')
    .addOption(nameOption())
    .addHelpText('after', EXAMPLES)
    .action((steps: string, { name }: { name: string }) =>
      withInterrupts(terminal, async ({ signal }) => {
        const { askDaemon } = await import('../devnet/control-client.ts')
        const outcome = await askDaemon(devnetFolder(name), 'do', { steps }, signal)
        printLines(stdout, renderOutcome(outcome, screenOf(stdout, env)))
        onVerdict(outcome.problem?.verdict ?? 'pass')
      }),
    )
}
