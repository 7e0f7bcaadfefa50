import { beaconCommand } from './beacon/command.ts'
import { nodeCommand } from './command.ts'
import { EXIT_STATUS } from './exit-status.ts'

// `chainquake node` without the rest of the command line: what a runtime starts, and all that an image needs.
const isBeacon = process.argv[2] === 'beacon'
await (isBeacon ? beaconCommand() : nodeCommand())
  .showHelpAfterError('(--help shows the usage)')
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? EXIT_STATUS.stopped : EXIT_STATUS.badInput))
  .parseAsync(process.argv.slice(isBeacon ? 3 : 2), { from: 'user' })
