import { nodeCommand } from './command.ts'
import { EXIT_STATUS } from './exit-status.ts'

// `chainquake node` without the rest of the command line: what a runtime starts, and all that an image needs.
await nodeCommand()
  .showHelpAfterError('(--help shows the usage)')
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? EXIT_STATUS.stopped : EXIT_STATUS.badInput))
  .parseAsync()
