import { InvalidArgumentError, Option } from 'commander'
import { commandFor, DEFAULT_NAME, DEVNET_NAME } from '../devnet/folder.ts'

export function nameOption(): Option {
  return new Option('--name <name>', 'which devnet').default(DEFAULT_NAME).argParser((text) => {
    if (DEVNET_NAME.test(text)) return text
    throw new InvalidArgumentError('Expected up to 80 lower-case letters, digits and hyphens, with no hyphen first.')
  })
}

/** What can be typed next, once a devnet is up. */
export function devnetCommands(devnet: { name: string }): string[] {
  return ['status', "do 'heal'", 'logs --follow', 'down'].map((command) => `  ${commandFor(devnet, command)}`)
}
