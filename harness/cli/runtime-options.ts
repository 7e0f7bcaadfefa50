import { InvalidArgumentError, Option } from 'commander'
import { InputError } from '../../base/errors.ts'
import { MUTANT_NAMES } from '../../nodes/mutants/catalogue.ts'
import { RUNTIMES } from '../runtimes/index.ts'
import { PORTS_PER_NODE, type RuntimeSettings } from '../runtimes/runtime.ts'
import { wholeNumber } from './option-values.ts'

const PORT_MIN = 1024
const PORT_MAX = 65_535

export type RuntimeFlags = Pick<RuntimeSettings, 'basePort' | 'image' | 'mutant'>

export function runtimeOption(description: string): Option {
  return new Option('--runtime <name>', description).choices(Object.keys(RUNTIMES))
}

export function basePortOption(): Option {
  const description = `pin the ports: the first node's RPC is on this one, each next node's ${PORTS_PER_NODE} higher`
  return new Option('--base-port <port>', description).argParser(wholeNumber(PORT_MIN, PORT_MAX + 1 - PORTS_PER_NODE))
}

export function mutantOption(): Option {
  return new Option('--mutant <name>', 'plant this bug in the client: see `chainquake list mutants`').argParser(
    (text) => {
      const name = MUTANT_NAMES.find((known) => known === text)
      if (!name) throw new InvalidArgumentError(`Expected one of ${MUTANT_NAMES.join(', ')}.`)
      return name
    },
  )
}

export function imageOption(runtimes = 'docker or swarm'): Option {
  return new Option('--image <name>', `with ${runtimes}: a ready image`).argParser((text) => {
    if (text.trim() === '') throw new InvalidArgumentError('Expected the name of an image.')
    return text
  })
}

/** An image that is ignored would have the user believe that it was tested. */
export function settingsFrom({ basePort, image, mutant }: RuntimeFlags, runtime: string): RuntimeFlags {
  if (image !== undefined && !RUNTIMES[runtime]?.runsImages)
    throw new InputError(`--image needs --runtime docker or swarm: the ${runtime} runtime runs no image`)
  return { basePort, image, mutant }
}
