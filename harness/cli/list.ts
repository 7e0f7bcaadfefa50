import { Argument, Command } from 'commander'
import { inert } from '../../reports/text.ts'
import { printLines, type Terminal } from './terminal.ts'

interface Entry {
  name: string
  summary: string
}

const CATALOGUES = {
  async steps() {
    const { STEPS } = await import('../steps/index.ts')
    return STEPS.map(({ name, summary, examples, needs }) => ({ name, summary, examples, needs }))
  },
  async checks() {
    const { CHECKS } = await import('../checks/index.ts')
    return CHECKS.map(({ name, summary, unit, options }) => ({
      name,
      summary,
      unit,
      options: Object.keys(options?.shape ?? {}),
    }))
  },
  async loads() {
    const { LOADS } = await import('../load/index.ts')
    const { READS } = await import('../load/reads.ts')
    return [...LOADS, READS].map(({ name, summary }) => ({ name, summary }))
  },
  async mutants() {
    const { MUTANTS } = await import('../../nodes/mutants/catalogue.ts')
    return Object.entries(MUTANTS).map(([name, mutant]) => ({ name, ...mutant }))
  },
  async scenarios() {
    const { shippedScenarios } = await import('../suite/find-scenarios.ts')
    const { loadScenarioFile } = await import('../scenario/load.ts')
    return shippedScenarios().map(({ id, suite, file }) => {
      const { name, description } = loadScenarioFile(file)
      return { name: id, summary: name, description, suite, file }
    })
  },
} satisfies Record<string, () => Promise<Entry[]>>

export function listCommand({ stdout }: Terminal): Command {
  return new Command('list')
    .description('list what a scenario can use, or the shipped scenarios')
    .addArgument(new Argument('<what>', 'what to list').choices(Object.keys(CATALOGUES)))
    .option('--json', 'print an array of objects, each with a name')
    .addHelpText('after', '\nExamples:\n  chainquake list steps\n  chainquake list scenarios --json')
    .action(async (what: keyof typeof CATALOGUES, { json }: { json?: boolean }) => {
      const entries: Entry[] = await CATALOGUES[what]()
      printLines(stdout, json ? [JSON.stringify(entries, null, 2)] : listing(entries))
    })
}

function listing(entries: Entry[]): string[] {
  const width = Math.max(...entries.map(({ name }) => name.length))
  return entries.map(({ name, summary }) => inert(`${name.padEnd(width)}  ${summary}`))
}
