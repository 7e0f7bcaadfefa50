import { nodeCommand } from './command.ts'
import { runMain } from './run-main.ts'

// `chainquake node` without the rest of the command line: the entry point of the image.
await runMain(nodeCommand())
