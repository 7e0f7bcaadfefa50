import { Command } from 'commander'
import { readTextFile } from '../../base/text-file.ts'
import type { Verdict } from '../../reports/report.ts'
import { screenOf } from '../../reports/terminal/screen.ts'
import { inert } from '../../reports/text.ts'
import { path } from './option-values.ts'
import { printLines, type Terminal } from './terminal.ts'

const SHARD_COMMAND = '`fuzz --job-shards`'

const EXAMPLE = `
Example:
  kubectl logs --selector app.kubernetes.io/instance=night --tail 1 > night.log
  chainquake collect night.log --out night`

export function collectCommand({ stdout, env }: Terminal, onVerdict: (verdict: Verdict) => void): Command {
  return new Command('collect')
    .description("make one report, with the repros, of the logs of a campaign's pods")
    .argument('<logs...>', `files with the output of ${SHARD_COMMAND}`)
    .option('--out <folder>', 'where to record the campaign (default: a new folder under .chainquake/runs/)', path)
    .addHelpText('after', EXAMPLE)
    .action(async (files: string[], { out }: { out?: string }) => {
      const { collectShards } = await import('../suite/collect-shards.ts')
      const { createRunFolder } = await import('../suite/run-folder.ts')
      const { renderWholeReport } = await import('../../reports/terminal/whole-report.ts')
      const { hasShardLine } = await import('../../reports/record/shard-line.ts')
      const logs = files.map((file) => ({ file, text: readTextFile(file) }))
      for (const { file, text } of logs)
        if (!hasShardLine(text)) printLines(stdout, [inert(`${file} lacks the line that ${SHARD_COMMAND} ends with`)])
      const log = logs.map(({ text }) => text).join('\n')
      const record = await collectShards(log, createRunFolder(out, { writesRepros: true }))
      printLines(stdout, renderWholeReport(record, screenOf(stdout, env)))
      onVerdict(record.report.verdict)
    })
}
