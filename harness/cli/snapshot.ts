import { Command } from 'commander'
import type { Hex } from '../../base/hex.ts'
import { digest } from '../../nodes/client/host/flags.ts'
import type { Manifest } from '../../nodes/client/snapshot/manifest.ts'
import type { Verdict } from '../../reports/report.ts'
import { counted, inert, inertJson } from '../../reports/text.ts'
import { path } from './option-values.ts'
import { printLines, type Terminal } from './terminal.ts'

const EXAMPLES = `
Examples:
  chainquake snapshot save --datadir data --out monday
  chainquake snapshot verify monday
  chainquake snapshot restore monday --datadir new-data
  chainquake snapshot compare monday tuesday`

const DATADIR = ['--datadir <folder>', 'where the chain is kept', path, '.chainquake/node'] as const
const DIGEST = ['--digest <hash>', 'the digest that it must have, as `save` printed it', digest] as const

const folders = () => import('../../nodes/client/host/import/snapshot-folder.ts')

export function snapshotCommand({ stdout }: Terminal, onVerdict: (verdict: Verdict) => void): Command {
  const tell = (verb: string, { block, files, digest }: Manifest) =>
    printLines(stdout, [
      `${verb} block ${block.number} (${block.hash}) in ${counted(files.length, 'file')}`,
      `digest ${digest}`,
    ])

  const snapshot = new Command('snapshot').description(
    "save a node's data with a manifest of hashes, and start others from it",
  )
  snapshot
    .command('save')
    .description('save the data of a node that is not running')
    .option(...DATADIR)
    .requiredOption('--out <folder>', 'a new folder', path)
    .action(async (flags: { datadir: string; out: string }) => tell('saved', await (await folders()).saveFolder(flags)))
  snapshot
    .command('verify')
    .description('see that a snapshot is whole and unaltered')
    .argument('<folder>', 'the snapshot', path)
    .option(...DIGEST)
    .action(async (folder: string, flags: { digest?: Hex }) => {
      const { verifySnapshot } = await import('../../nodes/client/snapshot/restore.ts')
      tell('it holds', verifySnapshot((await folders()).snapshotIn(folder), flags))
    })
  snapshot
    .command('restore')
    .description('verify a snapshot, and make a data folder of it')
    .argument('<folder>', 'the snapshot', path)
    .option(...DATADIR)
    .option(...DIGEST)
    .action(async (folder: string, flags: { datadir: string; digest?: Hex }) =>
      tell('restored', await (await folders()).restoreFolder(folder, flags)),
    )
  snapshot
    .command('compare')
    .description("name the hashes that changed between two of a node's snapshots, and what should not have")
    .argument('<older>', 'a snapshot or its manifest', path)
    .argument('<newer>', 'likewise', path)
    .option('--json', 'print the differences as JSON')
    .action(async (olderPath: string, newerPath: string, { json }: { json?: boolean }) => {
      const { parseManifest } = await import('../../nodes/client/snapshot/manifest.ts')
      const { compareManifests } = await import('../../nodes/client/snapshot/compare.ts')
      const { manifestAt } = await folders()
      const [older, newer] = [parseManifest(manifestAt(olderPath)), parseManifest(manifestAt(newerPath))]
      const differences = compareManifests(older, newer)
      const unexpected = differences.filter(({ isExpected }) => !isExpected).length
      const verdict = unexpected > 0 ? 'fail' : 'pass'
      const lines = differences.map(({ file, change, isExpected, detail }) =>
        inert(`${isExpected ? ' ' : '✗'} ${change.padEnd(7)}  ${file}  ${detail}`.trimEnd()),
      )
      const closing = `from block ${older.block.number} to ${newer.block.number}: ${counted(differences.length, 'difference')}, ${unexpected} unexpected`
      printLines(stdout, json ? [inertJson({ verdict, differences })] : [...lines, closing])
      onVerdict(verdict)
    })
  return snapshot.addHelpText('afterAll', EXAMPLES)
}
