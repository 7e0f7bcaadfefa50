import { Command, Option } from 'commander'
import { CannotJudgeError, InputError } from '../../base/errors.ts'
import type { Verdict } from '../../reports/report.ts'
import { type DevnetInfo, renderDevnet } from '../../reports/terminal/devnet.ts'
import { renderProblem } from '../../reports/terminal/scenario-result.ts'
import { screenOf } from '../../reports/terminal/screen.ts'
import { counted, inert } from '../../reports/text.ts'
import { devnetFolder } from '../devnet/folder.ts'
import type { Order } from '../devnet/protocol.ts'
import type { NetworkFlags } from '../scenario/network-flags.ts'
import { CONSENSUS_KINDS, type Scenario } from '../scenario/scenario.ts'
import { devnetCommands, nameOption } from './devnet-name.ts'
import { type Interrupts, withInterrupts } from './interrupts.ts'
import { wholeNumber } from './option-values.ts'
import { basePortOption, imageOption, type RuntimeFlags, runtimeOption, settingsFrom } from './runtime-options.ts'
import { printLines, type Terminal } from './terminal.ts'

const EXAMPLES = `
Examples:
  chainquake up
  chainquake up --consensus pos
  chainquake up --runtime docker --validators 7 --block-time 500ms --base-port 8545
  chainquake up outage.yaml --name outage`

interface UpOptions extends RuntimeFlags, NetworkFlags {
  name: string
  runtime?: string
  json?: boolean
}

export function upCommand(terminal: Terminal, onVerdict: (verdict: Verdict) => void): Command {
  return new Command('up')
    .description('start a devnet that stays up, or resume one whose data was kept')
    .argument('[scenario]', 'a scenario whose network it gets, and whose steps it runs')
    .addOption(runtimeOption('where the nodes run (default: process)'))
    .addOption(new Option('--consensus <kind>', 'how the nodes agree (default: qbft)').choices(CONSENSUS_KINDS))
    .option('--validators <number>', 'how many validators (default: 4)', wholeNumber(1))
    .option('--followers <number>', 'how many followers (default: 0)', wholeNumber(0))
    .option('--block-time <duration>', 'such as 500ms or 2s')
    .addOption(nameOption())
    .addOption(basePortOption())
    .addOption(imageOption())
    .option('--json', 'print the devnet as JSON')
    .addHelpText('after', EXAMPLES)
    .action(async (target: string | undefined, options: UpOptions) =>
      onVerdict(await withInterrupts(terminal, (interrupts) => up(target, options, terminal, interrupts))),
    )
}

async function up(
  target: string | undefined,
  options: UpOptions,
  { stdout, stderr, env }: Terminal,
  interrupts: Interrupts,
): Promise<Verdict> {
  const { claimFor, planOrder } = await import('../devnet/bring-up.ts')
  const { startDaemon } = await import('../devnet/start-daemon.ts')
  const scenario = await scenarioOf(target, options)
  const order = planOrder(devnetFolder(options.name), { ...options, scenario })
  settingsFrom(options, order.state.runtime)

  // With --json, standard output holds nothing else.
  const prose = options.json ? stderr : stdout
  function onReady(info: DevnetInfo): void {
    const text = [...renderDevnet(info, screenOf(stdout, env)), '', ...devnetCommands(info)]
    printLines(stdout, options.json ? [JSON.stringify(info, null, 2)] : text)
    printLines(prose, stepsRemark(order, scenario))
  }

  await claimFor(order)
  if (!options.json) printLines(stdout, [`starting on ${order.state.runtime}`])
  const { signal, giveUp } = interrupts
  const interrupted = () => new CannotJudgeError('interrupted: the devnet has been taken down')
  const { isUp, problem } = await startDaemon(order, { ...interrupts, onReady }).catch((error) => {
    throw signal.aborted && !giveUp.aborted ? interrupted() : error
  })
  if (!isUp) throw signal.aborted ? interrupted() : new CannotJudgeError('the devnet was taken down during its steps')
  if (!problem) return 'pass'
  printLines(prose, [...renderProblem(problem, scenario?.file, screenOf(prose, env)), 'the devnet stays up as it is'])
  return problem.verdict
}

function stepsRemark({ task }: Order, scenario: Scenario | undefined): string[] {
  if (!scenario?.steps.length) return []
  const steps = inert(`${counted(scenario.steps.length, 'step')} of ${scenario.file}`)
  return ['', task.kind === 'resume' ? `not running the ${steps} again` : `running the ${steps}`]
}

/** Undefined if nothing is said of the network. */
async function scenarioOf(target: string | undefined, options: UpOptions): Promise<Scenario | undefined> {
  const { consensus, validators, followers, blockTime } = options
  const hasFlags = [consensus, validators, followers, blockTime].some((flag) => flag !== undefined)
  if (target === undefined) {
    const { scenarioFromFlags } = await import('../scenario/network-flags.ts')
    return hasFlags ? scenarioFromFlags(options) : undefined
  }
  if (hasFlags)
    throw new InputError(
      '--consensus, --validators, --followers and --block-time do not go with a scenario, which has its network',
    )
  const { loadOnlyScenario } = await import('../suite/only-scenario.ts')
  return loadOnlyScenario(target)
}
