import { Command } from 'commander'
import { formatDuration } from '../../base/duration.ts'
import { CannotJudgeError, InputError } from '../../base/errors.ts'
import type { Report, ScenarioResult, Verdict } from '../../reports/report.ts'
import { createLiveProgress } from '../../reports/terminal/live-progress.ts'
import { renderScenario } from '../../reports/terminal/scenario-result.ts'
import { screenOf } from '../../reports/terminal/screen.ts'
import { inert } from '../../reports/text.ts'
import type { NetworkFacts, Sighted } from '../remote/survey.ts'
import type { RunFolder } from '../suite/run-folder.ts'
import { withInterrupts } from './interrupts.ts'
import { millisecondsOf, path, wholeNumber } from './option-values.ts'
import type { Terminal } from './terminal.ts'

const EXAMPLES = `
Examples:
  chainquake check --rpc http://127.0.0.1:8545 http://127.0.0.1:8555
  chainquake check --rpc "$RPC_URL" --from 1000 --to 2000 --chain genesis.json
  chainquake check --rpc "$RPC_URL" --follow
  chainquake check --rpc "$RPC_URL" --public --engine http://127.0.0.1:8551`

interface CheckOptions {
  rpc: string[]
  from?: number
  to?: number
  follow?: boolean
  chain?: string
  patience?: string
  public?: boolean
  engine?: string[]
  out?: string
}

export function checkCommand(terminal: Terminal, onVerdict: (verdict: Verdict) => void): Command {
  return new Command('check')
    .description('check a network that is already running, by reading alone')
    .requiredOption('--rpc <urls...>', "its nodes' JSON-RPC; a key in a URL reaches no report")
    .option('--from <number>', 'the first block (default: the newest 32 are read)', wholeNumber(0))
    .option('--to <number>', 'the last block (default: the head)', wholeNumber(0))
    .option('--follow', 'go on with each new block, until Ctrl-C or --to')
    .option(
      '--chain <name or genesis>',
      'mainnet, sepolia, hoodi or a genesis file, where no endpoint tells its rules',
      path,
    )
    .option(
      '--patience <duration>',
      'how long a head may stand still or a fork last (default: 6 blocks, and 30s at least)',
    )
    .option('--public', 'these endpoints are meant to be public: audit what they expose')
    .option('--engine <urls...>', 'see that these Engine ports refuse a missing or bad JWT')
    .option('--out <folder>', 'where to record the check (default: a new folder under .chainquake/runs/)', path)
    .addHelpText('after', EXAMPLES)
    .action(async (options: CheckOptions) =>
      onVerdict(await withInterrupts(terminal, ({ signal }) => check(options, terminal, signal))),
    )
}

async function check(options: CheckOptions, terminal: Terminal, signal: AbortSignal): Promise<Verdict> {
  const { from, to, follow, chain, patience } = options
  if ((from ?? 0) > (to ?? Number.POSITIVE_INFINITY)) throw new InputError(`--from ${from} is after --to ${to}`)
  const patienceMs = patience === undefined ? undefined : await millisecondsOf('--patience', patience)
  if (patienceMs === 0) throw new InputError('--patience must be longer than 0s')
  const { checkNetwork } = await import('../remote/check-network.ts')
  const { readChain } = await import('../verify/witness-files.ts')
  const { createRunFolder } = await import('../suite/run-folder.ts')
  const { publish, stamped } = await import('../suite/publish.ts')
  const screen = screenOf(terminal.stdout, terminal.env)
  const live = createLiveProgress(terminal.stdout, screen)
  const reportOf = (scenarios: ScenarioResult[]): Report =>
    stamped({ verdict: scenarios[0]?.verdict ?? 'inconclusive', scenarios })
  let folder: RunFolder | undefined

  const result = await checkNetwork({
    ...{
      urls: options.rpc,
      from,
      to,
      follow,
      patienceMs,
      signal,
      isPublic: options.public,
      engineUrls: options.engine,
    },
    rules: chain === undefined ? undefined : readChain(chain),
    openFolder() {
      folder = createRunFolder(options.out)
      folder.writeReport(reportOf([]))
      return folder
    },
    onSurvey: (network, sighted) => live.print([...describe(network, sighted).map(inert), '']),
    onProgress: (height) => live.show(0, `block ${height}`),
    onViolation: (name, { message }) => follow && live.print([inert(`✗ ${name}  ${message}`)]),
  })
    .catch((error) => Promise.reject(signal.aborted ? new CannotJudgeError('the check was interrupted') : error))
    .finally(live.close)
  if (folder) await publish(folder, reportOf([result]))
  live.print([...renderScenario(result, screen, folder?.path ?? ''), '', inert(`report: ${folder?.path}/report.json`)])
  return result.verdict
}

function describe({ chainId, consensus, rules, patienceMs }: NetworkFacts, sighted: Sighted[]): string[] {
  const kind = { qbft: 'QBFT', pos: 'proof of stake', other: 'neither QBFT nor proof of stake' }[consensus]
  return [
    `chain ${chainId}: ${kind}, with ${rules ? 'known' : 'unknown'} rules; a head may stand still for ${formatDuration(patienceMs)}`,
    ...sighted.map(
      ({ endpoint, version = 'an unnamed client', height, silence }) =>
        `  ${endpoint.name}  ${silence ?? `${version}, at block ${height}`}`,
    ),
  ]
}
