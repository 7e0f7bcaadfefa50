import { appendFileSync } from 'node:fs'
import { setTimeout } from 'node:timers/promises'
import { Command, InvalidArgumentError } from 'commander'
import { CannotJudgeError } from '../../base/errors.ts'
import { fileErrorReason } from '../../base/text-file.ts'
import type { GitHubFlags } from '../../reports/github/context.ts'
import { inert } from '../../reports/text.ts'
import { baselineOption, readRuns, SUMMARY_BYTES_MAX } from './report.ts'
import { printLines, type Terminal } from './terminal.ts'

const COMMENT_LENGTH_MAX = 65_536

const EXAMPLES = `
Examples:
  chainquake comment results --dry-run
  chainquake comment results --key docker --repository acme/client --pr 42`

interface CommentOptions extends GitHubFlags {
  key?: string
  baseline?: string
  author?: string
  dryRun?: boolean
}

export function commentCommand(terminal: Terminal): Command {
  return new Command('comment')
    .description('keep one comment on a pull request up to date with the report')
    .argument('<runs...>', 'run folders, or folders of them')
    .option('--key <name>', 'keep a comment apart from those of other suites', key)
    .addOption(baselineOption())
    .option('--dry-run', 'print the comment, and send nothing')
    .option('--repository <owner/name>', 'in place of GITHUB_REPOSITORY')
    .option('--pr <number>', 'in place of GITHUB_PR_NUMBER, or the event file')
    .option('--api-url <url>', 'in place of GITHUB_API_URL')
    .option('--server-url <url>', 'in place of GITHUB_SERVER_URL')
    .option('--run-id <number>', 'in place of GITHUB_RUN_ID')
    .option('--token <token>', 'in place of GITHUB_TOKEN; other users of the machine can see a flag')
    .option('--author <login>', "whom a GitHub App's token writes as, such as my-app[bot]")
    .addHelpText('after', EXAMPLES)
    .action((folders: string[], options: CommentOptions) => comment(folders, options, terminal))
}

function key(text: string): string {
  if (text.trim() !== '' && text.length <= 100) return text.trim()
  throw new InvalidArgumentError('Expected 1 to 100 characters.')
}

async function comment(folders: string[], options: CommentOptions, terminal: Terminal): Promise<void> {
  const { pullRequestOf, runUrlOf, tokenOf } = await import('../../reports/github/context.ts')
  const { renderMarkdown } = await import('../../reports/markdown/markdown.ts')
  const { stdout, stderr, env } = terminal
  const secrets = [tokenOf(options, env), tokenOf({}, env)].filter((secret) => secret !== undefined)
  const record = await readRuns(folders, options.baseline)
  const render = (bytesMax: number) =>
    renderMarkdown(record, { name: options.key, runUrl: runUrlOf(options, env), bytesMax, secrets })
  // Spelt so that no key can end the HTML comment.
  const marker = `<!-- chainquake: ${(options.key ?? 'default').replace(/[^\w./]/g, (character) => `%${character.charCodeAt(0).toString(16)};`)} -->`
  const body = `${marker}\n${await render(COMMENT_LENGTH_MAX - marker.length - 1)}`
  if (options.dryRun) return void stdout.write(body)

  const { keepComment } = await import('../../reports/github/comment.ts')
  const warn = (message: string) => printLines(stderr, [inert(message)])
  const posted = await keepComment(pullRequestOf(options, env), {
    marker,
    body,
    author: options.author,
    sleep: setTimeout,
    onWait: warn,
  })
  if (posted.outcome === 'forbidden') {
    warn(`the token may not comment, as that of a fork is read-only (GitHub: ${posted.reason})`)
    return fallBack(await render(SUMMARY_BYTES_MAX), terminal)
  }
  const outcome = posted.outcome === 'unchanged' ? 'the comment is up to date' : `${posted.outcome} the comment`
  printLines(stdout, [inert(`${outcome}${posted.url ? `: ${posted.url}` : ''}`)])
  if (posted.strangeAuthor) warn(`pass --author '${posted.strangeAuthor}', or the next run will not find this comment`)
}

function fallBack(markdown: string, { stdout, stderr, env }: Terminal): void {
  const path = env.GITHUB_STEP_SUMMARY
  if (!path) {
    printLines(stderr, ['there is no job summary to fall back to, so here is the report'])
    return void stdout.write(markdown)
  }
  try {
    appendFileSync(path, markdown)
  } catch (cause) {
    throw new CannotJudgeError(`cannot write the job summary ${path}: ${fileErrorReason(cause)}`, { cause })
  }
  printLines(stderr, ['the report is in the job summary instead'])
}
