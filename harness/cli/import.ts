import { Command } from 'commander'
import type { Verdict } from '../../reports/report.ts'
import { createLiveProgress } from '../../reports/terminal/live-progress.ts'
import { screenOf } from '../../reports/terminal/screen.ts'
import { counted, inert } from '../../reports/text.ts'
import { withInterrupts } from './interrupts.ts'
import { path } from './option-values.ts'
import type { Terminal } from './terminal.ts'

const BLOCKS_PER_PROGRESS = 20

const EXAMPLES = `
Examples:
  chainquake import archives/ --chain genesis.json --datadir data
  chainquake import chain.rlp --chain genesis.json --datadir data`

export function importCommand(terminal: Terminal, onVerdict: (verdict: Verdict) => void): Command {
  return new Command('import')
    .description("execute the blocks of files into a node's data folder")
    .argument('<files...>', 'ERA1 or Ere archives, as files, folders or URLs; or RLP as geth exports it, .gz too')
    .requiredOption('--chain <file>', 'the genesis file', path)
    .option('--datadir <folder>', 'where the chain is kept', path, '.chainquake/node')
    .addHelpText('after', EXAMPLES)
    .action((files: string[], options: { chain: string; datadir: string }) =>
      withInterrupts(terminal, async ({ signal }) => {
        const { importFiles } = await import('../../nodes/client/host/import/import-files.ts')
        const live = createLiveProgress(terminal.stdout, screenOf(terminal.stdout, terminal.env))
        const onBlock = (number: number) => number % BLOCKS_PER_PROGRESS === 0 && live.show(0, `block ${number}`)
        const { imported, known, head, refusal } = await importFiles({ ...options, files, signal, onBlock }).finally(
          live.close,
        )
        live.print([
          ...(refusal ? [inert(`✗ ${refusal}`)] : []),
          ...(signal.aborted ? ['interrupted: the same command goes on from here'] : []),
          `imported ${counted(imported, 'block')}${known > 0 ? `, and had ${known} already` : ''}; the head is block ${head.number} (${head.hash})`,
        ])
        if (refusal) onVerdict('fail')
        else onVerdict(signal.aborted ? 'inconclusive' : 'pass')
      }),
    )
}
