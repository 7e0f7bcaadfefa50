import { Command, InvalidArgumentError, Option } from 'commander'
import { BLOCKS_PER_FILE_MAX, ERA_FORMATS, type EraFormat } from '../../base/era/format.ts'
import type { ArchiveFile } from '../../base/era/write.ts'
import { InputError } from '../../base/errors.ts'
import { inert } from '../../reports/text.ts'
import { path, wholeNumber } from './option-values.ts'
import { printLines, type Terminal } from './terminal.ts'

const EXAMPLES = `
Examples:
  chainquake export --chain genesis.json --datadir data --out archives
  chainquake export --chain genesis.json --datadir data --out archives --from 0 --to 999 --blocks-per-file 250
  chainquake export old/ --format ere --out new`

interface ExportFlags {
  out: string
  chain?: string
  datadir?: string
  format?: EraFormat
  from?: number
  to?: number
  blocksPerFile?: number
  network?: string
}

export function exportCommand({ stdout }: Terminal): Command {
  return new Command('export')
    .description('write the blocks of a node that is not running as ERA1 or Ere archives')
    .argument('[archives...]', 'take the blocks from these files, folders or URLs instead')
    .requiredOption('--out <folder>', 'where the archives go', path)
    .option('--chain <file>', "the node's genesis file", path)
    .option('--datadir <folder>', 'where its chain is kept (default: .chainquake/node)', path)
    .addOption(
      new Option('--format <name>', '(default: ere if the last block is from after the merge)').choices(ERA_FORMATS),
    )
    .option('--from <number>', 'the first block (default: the oldest there is)', wholeNumber(0))
    .option('--to <number>', 'the last block (default: the finalized one, or else the head)', wholeNumber(0))
    .option('--blocks-per-file <number>', `(default: ${BLOCKS_PER_FILE_MAX})`, wholeNumber(1, BLOCKS_PER_FILE_MAX))
    .option('--network <name>', "what the files' names begin with (default: from the chain id)", networkName)
    .addHelpText('after', EXAMPLES)
    .action(async (targets: string[], flags: ExportFlags) => {
      const { chain, datadir = '.chainquake/node', out } = flags
      const tell = ({ name, from, to }: ArchiveFile) => printLines(stdout, [inert(`${name}  blocks ${from} to ${to}`)])
      if (targets.length === 0) {
        if (!chain) throw new InputError("expected --chain, the node's genesis file, or else archives to rewrite")
        const { exportFiles } = await import('../../nodes/client/host/import/export-files.ts')
        return exportFiles({ ...flags, chain, datadir }, tell)
      }
      if (chain ?? flags.datadir) throw new InputError('--chain and --datadir do not go with archives to rewrite')
      const { withArchives } = await import('../../base/era/find.ts')
      const { storeArchives } = await import('../../base/era/folder.ts')
      const { rewriteArchives } = await import('../verify/rewrite-archives.ts')
      await withArchives(targets, (sources) => storeArchives(out, rewriteArchives(sources, flags), tell))
    })
}

function networkName(text: string): string {
  if (/^[a-z0-9]{1,40}$/.test(text)) return text
  throw new InvalidArgumentError('Expected up to 40 lower-case letters and digits.')
}
