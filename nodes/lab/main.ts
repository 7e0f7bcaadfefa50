import { type Command, Option } from 'commander'
import { nodeCommand } from '../client/host/command.ts'
import { runMain } from '../client/host/run-main.ts'
import { MUTANT_NAMES, type MutantName } from '../mutants/catalogue.ts'

// What the live runtimes start.
const command: Command = nodeCommand(async (host, config) => {
  const { labClient } = await import('./lab-client.ts')
  return labClient(command.opts<{ mutant?: MutantName }>().mutant)(host, config)
}).addOption(new Option('--mutant <name>', 'the bug to plant').choices(MUTANT_NAMES))
await runMain(command)
