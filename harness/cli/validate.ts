import { Command } from 'commander'
import { counted, inert } from '../../reports/text.ts'
import type { Scenario } from '../scenario/scenario.ts'
import { printLines, type Terminal } from './terminal.ts'

export function validateCommand({ stdout }: Terminal): Command {
  return new Command('validate')
    .description('check scenarios without running them')
    .argument('<scenarios...>', 'files, folders or shipped suites')
    .addHelpText('after', '\nExample:\n  chainquake validate outage.yaml scenarios/')
    .action(async (targets: string[]) => {
      const { selectScenarios } = await import('../suite/select-scenarios.ts')
      const { withModules } = await import('../extensions/modules.ts')
      const scenarios = await withModules(() =>
        selectScenarios(targets, { onNotice: (line) => printLines(stdout, [inert(line)]) }),
      )
      const closing = `${counted(scenarios.length, 'scenario')} ${scenarios.length === 1 ? 'is' : 'are'} valid`
      printLines(stdout, [...scenarios.map(describe), closing])
    })
}

function describe({ file, name, network, steps }: Scenario): string {
  const size = [
    counted(network.validators, 'validator'),
    counted(network.followers + (network.sentries ?? 0) + (network.publicNodes ?? 0), 'follower'),
    counted(steps.length, 'step'),
  ]
  return inert(`✓ ${file}: ${name} (${size.join(', ')})`)
}
