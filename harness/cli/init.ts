import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, join, relative, sep } from 'node:path'
import { Command } from 'commander'
import { InputError } from '../../base/errors.ts'
import { PACKAGE_ROOT } from '../../base/package.ts'
import { fileErrorReason } from '../../base/text-file.ts'
import { inert } from '../../reports/text.ts'
import { path } from './option-values.ts'
import { printLines, type Terminal } from './terminal.ts'

export function initCommand({ stdout }: Terminal): Command {
  return new Command('init')
    .description('write a first scenario, and a GitHub workflow that runs it')
    .argument('[folder]', "the project's folder", path, '.')
    .addHelpText('after', '\nExample:\n  chainquake init && chainquake run scenarios/')
    .action((folder: string) => {
      const scenarios = join(folder, 'scenarios')
      const schema = relative(scenarios, join(PACKAGE_ROOT, 'schemas', 'scenario.schema.json'))
        .split(sep)
        .join('/')
      const lines = [
        writeNew(join(scenarios, 'first.yaml'), template('scenario.yaml').replace('SCHEMA', encodeURI(schema))),
        writeNew(join(folder, '.github', 'workflows', 'chainquake.yml'), template('workflow.yml')),
        writeNew(join(folder, '.chainquake', '.gitignore'), template('gitignore')),
      ]
      printLines(stdout, [...lines, 'next, in that folder: npx chainquake run scenarios/'].map(inert))
    })
}

function template(name: string): string {
  return readFileSync(join(PACKAGE_ROOT, 'templates', name), 'utf8')
}

/** Says what it did. Throws `InputError`. */
function writeNew(file: string, text: string): string {
  try {
    mkdirSync(dirname(file), { recursive: true })
    writeFileSync(file, text, { flag: 'wx' })
    return `wrote ${file}`
  } catch (cause) {
    const { code, syscall } = cause as NodeJS.ErrnoException
    if (code === 'EEXIST' && syscall === 'open') return `kept ${file}, which is there already`
    const reason = code === 'EEXIST' ? `${dirname(file)} is not a folder` : fileErrorReason(cause)
    throw new InputError(`cannot write ${file}: ${reason}`, { cause })
  }
}
