import { Command, InvalidArgumentError, Option } from 'commander'
import type { RunRecord } from '../../reports/record/run-record.ts'
import type { Verdict } from '../../reports/report.ts'
import { screenOf } from '../../reports/terminal/screen.ts'
import { inertJson } from '../../reports/text.ts'
import { path } from './option-values.ts'
import type { Terminal } from './terminal.ts'

/** The most that GitHub takes of one step. */
export const SUMMARY_BYTES_MAX = 1024 * 1024

const EXAMPLES = `
Examples:
  chainquake report .chainquake/runs/latest --format markdown
  chainquake report shard-1 shard-2 --out merged
  chainquake report results --baseline results-of-main`

const asLines = (lines: string[]) => lines.map((line) => `${line}\n`).join('')

const FORMATS = {
  terminal: async (record, { stdout, env }) =>
    asLines((await import('../../reports/terminal/whole-report.ts')).renderWholeReport(record, screenOf(stdout, env))),
  markdown: async (record) => (await import('../../reports/markdown/markdown.ts')).renderMarkdown(record),
  html: async (record) => (await import('../../reports/html/html.ts')).renderHtml(record),
  junit: async (record) => (await import('../../reports/junit.ts')).renderJunit(record),
  json: async ({ report }) => inertJson(report),
  summary: async (record) =>
    (await import('../../reports/markdown/markdown.ts')).renderMarkdown(record, { bytesMax: SUMMARY_BYTES_MAX }),
  annotations: async (record, { env }) =>
    asLines(
      (await import('../../reports/github/annotations.ts')).renderAnnotations(record, {
        workspace: env.GITHUB_WORKSPACE || undefined,
      }),
    ),
} satisfies Record<string, (record: RunRecord, terminal: Terminal) => Promise<string>>

type Format = keyof typeof FORMATS
const BY_EXTENSION: Record<string, Format> = { md: 'markdown', xml: 'junit', text: 'terminal' }

interface ReportOptions {
  format: Format
  baseline?: string
  out?: string
  oneShard?: boolean
}

export function baselineOption(): Option {
  return new Option('--baseline <folder>', 'an earlier run to compare with').argParser(path)
}

/** Throws `InputError`. */
export async function readRuns(folders: string[], baseline: string | undefined): Promise<RunRecord> {
  const { mergeRuns } = await import('../../reports/record/merge.ts')
  const { compare } = await import('../../reports/record/compare.ts')
  const record = mergeRuns(folders)
  if (baseline !== undefined) record.report.comparison = compare(record.report, mergeRuns([baseline]).report)
  return record
}

export function reportCommand(terminal: Terminal, onVerdict: (verdict: Verdict) => void): Command {
  const names = Object.keys(FORMATS)
  return new Command('report')
    .description('merge recorded runs, and print their report')
    .argument('<runs...>', 'run folders, or folders of them')
    .addOption(
      new Option('--format <name>', 'what to print')
        .choices(names)
        .default('terminal')
        .argParser((text) => {
          const name = Object.hasOwn(BY_EXTENSION, text) ? BY_EXTENSION[text] : text
          if (name && names.includes(name)) return name
          throw new InvalidArgumentError(`Expected one of ${names.join(', ')}.`)
        }),
    )
    .addOption(baselineOption())
    .addOption(
      new Option('--one-shard', 'report one shard as it is, without missing the others').conflicts(['baseline', 'out']),
    )
    .option('--out <folder>', 'also write the merged run there, in every format', path)
    .addHelpText('after', EXAMPLES)
    .action(async (folders: string[], { format, baseline, out, oneShard }: ReportOptions) => {
      let record = oneShard
        ? (await import('../../reports/record/merge.ts')).oneRun(folders)
        : await readRuns(folders, baseline)
      if (out !== undefined) {
        const { createRunFolder } = await import('../suite/run-folder.ts')
        const { publishMerged, requireApart } = await import('../suite/publish.ts')
        requireApart(out, record)
        const writesRepros = record.report.scenarios.some(({ shrunkFrom }) => shrunkFrom !== undefined)
        record = await publishMerged(createRunFolder(out, { writesRepros }), record)
      }
      terminal.stdout.write(await FORMATS[format](record, terminal))
      onVerdict(record.report.verdict)
    })
}
