import type { Command } from 'commander'
import { beaconCommand } from './beacon/command.ts'
import { EXIT_STATUS } from './exit-status.ts'

/** Runs the process's arguments: as a beacon node if the first is `beacon`, and else as this command. */
export async function runMain(node: Command): Promise<void> {
  const isBeacon = process.argv[2] === 'beacon'
  await (isBeacon ? beaconCommand() : node)
    .showHelpAfterError('(--help shows the usage)')
    .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? EXIT_STATUS.stopped : EXIT_STATUS.badInput))
    .parseAsync(process.argv.slice(isBeacon ? 3 : 2), { from: 'user' })
}
