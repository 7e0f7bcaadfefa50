import { setTimeout } from 'node:timers/promises'
import { Command } from 'commander'
import { InputError } from '../../base/errors.ts'
import { type LogEntry, renderLogEntry } from '../../reports/terminal/devnet-log.ts'
import { screenOf } from '../../reports/terminal/screen.ts'
import { devnetFolder } from '../devnet/folder.ts'
import { nameOption } from './devnet-name.ts'
import { withInterrupts } from './interrupts.ts'
import { wholeNumber } from './option-values.ts'
import { printLines, type Terminal } from './terminal.ts'

const LOOK_AGAIN_MS = 200

interface LogsOptions {
  name: string
  follow?: boolean
  tail?: number
}

export function logsCommand(terminal: Terminal): Command {
  return new Command('logs')
    .description("print the logs of a devnet's nodes, merged by time")
    .argument('[nodes...]', 'only these nodes')
    .addOption(nameOption())
    .option('-f, --follow', 'go on printing until Ctrl-C, or until the devnet ends')
    .option('-n, --tail <number>', 'begin with only so many lines', wholeNumber(0))
    .addHelpText('after', '\nExample:\n  chainquake logs v0 v1 --tail 20 --follow')
    .action((nodes: string[], options: LogsOptions) => logs([...new Set(nodes)], options, terminal))
}

async function logs(chosen: string[], { name, follow, tail }: LogsOptions, terminal: Terminal): Promise<void> {
  const { findDevnet, notUpError } = await import('../devnet/find-devnet.ts')
  const { LogReader, nodesWithLogs } = await import('../devnet/log-reader.ts')
  const { unknownName } = await import('../../base/wording.ts')
  const { stdout, env } = terminal
  const folder = devnetFolder(name)
  const found = findDevnet(folder)
  if (found.condition === 'absent') throw notUpError(folder, found)

  const known = [...new Set([...(found.state?.chain?.nodes.map((node) => node.name) ?? []), ...nodesWithLogs(folder)])]
  const stranger = chosen.find((node) => !known.includes(node))
  if (stranger !== undefined) {
    const { message, hint } = unknownName('node', stranger, known)
    throw new InputError(message, { details: hint ? [hint] : [] })
  }

  const reader = new LogReader(folder)
  const screen = screenOf(stdout, env)
  const nodes = () => (chosen.length > 0 ? chosen : nodesWithLogs(folder))
  function print(entries: LogEntry[]): void {
    const width = Math.max(...nodes().map((node) => node.length))
    const lines = entries.map((entry) => renderLogEntry(entry, screen, width))
    if (lines.length > 0) printLines(stdout, lines)
  }

  const backlog = reader.readNew(nodes())
  print(backlog.slice(Math.max(0, backlog.length - (tail ?? backlog.length))))
  if (!follow) return
  await withInterrupts(terminal, async ({ signal }) => {
    // As in `| head`, whose end shows only when a write fails.
    let hasReader = true
    stdout.once?.('error', () => {
      hasReader = false
    })
    for (let isRunning = true; isRunning && hasReader && !signal.aborted; ) {
      await setTimeout(LOOK_AGAIN_MS)
      isRunning = findDevnet(folder).condition === 'running'
      print(reader.readNew(nodes()))
    }
  })
}
