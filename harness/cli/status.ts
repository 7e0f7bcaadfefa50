import { Command } from 'commander'
import { renderStatus } from '../../reports/terminal/devnet.ts'
import { screenOf } from '../../reports/terminal/screen.ts'
import { devnetFolder } from '../devnet/folder.ts'
import { nameOption } from './devnet-name.ts'
import { printLines, type Terminal } from './terminal.ts'

export function statusCommand({ stdout, env }: Terminal): Command {
  return new Command('status')
    .description("show a devnet's nodes, faults and problems")
    .addOption(nameOption())
    .option('--json', 'print it as JSON')
    .addHelpText('after', '\nExample:\n  chainquake status --json')
    .action(async ({ name, json }: { name: string; json?: boolean }) => {
      const { askDaemon } = await import('../devnet/control-client.ts')
      const { findDevnet } = await import('../devnet/find-devnet.ts')
      const folder = devnetFolder(name)
      const status = await askDaemon(folder, 'status', {}).catch((error) => {
        const { condition } = findDevnet(folder)
        if (json) printLines(stdout, [JSON.stringify({ name, state: condition === 'running' ? 'busy' : condition })])
        throw error
      })
      printLines(stdout, json ? [JSON.stringify(status, null, 2)] : renderStatus(status, screenOf(stdout, env)))
    })
}
