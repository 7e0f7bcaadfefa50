import { Command } from 'commander'
import { InputError } from '../../base/errors.ts'
import { VERSION } from '../../base/package.ts'
import type { Verdict } from '../../reports/report.ts'
import { inert } from '../../reports/text.ts'
import { checkCommand } from './check.ts'
import { collectCommand } from './collect.ts'
import { commentCommand } from './comment.ts'
import { doCommand } from './do.ts'
import { downCommand } from './down.ts'
import { EXIT_STATUS, reportError } from './exit-status.ts'
import { exportCommand } from './export.ts'
import { fuzzCommand } from './fuzz.ts'
import { helmCommand } from './helm.ts'
import { imageCommand } from './image.ts'
import { importCommand } from './import.ts'
import { initCommand } from './init.ts'
import { installCommand } from './install.ts'
import { listCommand } from './list.ts'
import { logsCommand } from './logs.ts'
import { keyCommand, nodeCommand } from './node.ts'
import { replayCommand } from './replay.ts'
import { reportCommand } from './report.ts'
import { runCommand } from './run.ts'
import { snapshotCommand } from './snapshot.ts'
import { statusCommand } from './status.ts'
import type { Terminal } from './terminal.ts'
import { upCommand } from './up.ts'
import { tuneV8ForSimulations } from './v8-settings.ts'
import { validateCommand } from './validate.ts'
import { verifyCommand } from './verify.ts'

const SIMULATING = ['run', 'fuzz', 'replay']

const CLOSING_HELP = `
Example:
  chainquake run qbft

Exit status:
  0  all passed
  1  an invariant or an expectation was violated
  2  bad usage or input
  3  the run could not be judged`

/** Runs one command line and gives its exit status. Commands import what is heavy inside their actions. */
export async function runCli(args: readonly string[], terminal: Terminal): Promise<number> {
  let status: number = EXIT_STATUS.pass
  const onVerdict = (verdict: Verdict) => {
    status = EXIT_STATUS[verdict]
  }
  const program = new Command('chainquake')
    .description('Breaks Ethereum devnets on purpose and says exactly what went wrong.')
    .version(VERSION)
    .addHelpText('after', CLOSING_HELP)
    .addCommand(runCommand(terminal, onVerdict))
    .addCommand(fuzzCommand(terminal, onVerdict))
    .addCommand(replayCommand(terminal, onVerdict))
    .addCommand(checkCommand(terminal, onVerdict))
    .addCommand(reportCommand(terminal, onVerdict))
    .addCommand(collectCommand(terminal, onVerdict))
    .addCommand(commentCommand(terminal))
    .addCommand(upCommand(terminal, onVerdict))
    .addCommand(statusCommand(terminal))
    .addCommand(doCommand(terminal, onVerdict))
    .addCommand(logsCommand(terminal))
    .addCommand(downCommand(terminal))
    .addCommand(initCommand(terminal))
    .addCommand(validateCommand(terminal))
    .addCommand(installCommand(terminal))
    .addCommand(imageCommand(terminal))
    .addCommand(helmCommand(terminal))
    .addCommand(listCommand(terminal))
    .addCommand(verifyCommand(terminal, onVerdict))
    .addCommand(nodeCommand())
    .addCommand(importCommand(terminal, onVerdict))
    .addCommand(exportCommand(terminal))
    .addCommand(snapshotCommand(terminal, onVerdict))
    .addCommand(keyCommand())
  program.hook('preSubcommand', (_, command) => {
    if (SIMULATING.includes(command.name())) tuneV8ForSimulations()
  })
  attach(program, terminal)
  try {
    requireWorkingFolder()
    await program.parseAsync(args, { from: 'user' })
    return status
  } catch (error) {
    return reportError(error, terminal)
  }
}

function requireWorkingFolder(): void {
  try {
    process.cwd()
  } catch (cause) {
    throw new InputError('the working folder no longer exists: change to another', { cause })
  }
}

/** A command that is added inherits no settings. */
function attach(command: Command, terminal: Terminal): void {
  command.exitOverride().configureOutput({
    writeOut: (text) => terminal.stdout.write(text),
    writeErr: (text) => terminal.stderr.write(text),
    outputError: (text, write) => write(withoutUrlSecrets(text).split('\n').map(inert).join('\n')),
  })
  command.showHelpAfterError('(--help shows the usage)')
  for (const inner of command.commands) attach(inner, terminal)
}

/** A mistyped flag is repeated with its value, which may be a URL with a key. */
function withoutUrlSecrets(text: string): string {
  return text.replace(/(\w+:\/\/)[^\s']+/g, '$1…')
}
