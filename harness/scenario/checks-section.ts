import { z } from 'zod'
import { describeValue, sameName, unknownName } from '../../base/wording.ts'
import { isPlainMap } from '../../base/yaml/document.ts'
import type { Check } from '../checks/check.ts'
import type { Reader } from './reader.ts'
import type { Scenario } from './scenario.ts'

const EXPECT = { expect: z.literal('violation').optional() }

export const SWITCHES = new Map<unknown, boolean>([
  [true, true],
  ['on', true],
  [false, false],
  ['off', false],
])

export function optionsOf(check: Check) {
  return (check.options ?? z.object()).extend(EXPECT).strict()
}

export function readChecks(
  reader: Reader,
  input: Record<string, unknown>,
  checks: readonly Check[],
): Scenario['checks'] {
  const names = checks.map(({ name }) => name)
  const settings: Scenario['checks'] = {}
  for (const [written, value] of Object.entries(input)) {
    const path = ['checks', written]
    const isOn = SWITCHES.get(typeof value === 'string' ? value.toLowerCase() : value)
    const check = checks.find(({ name }) => name === sameName(written, names))
    if (!check) reader.complain(path, unknownName('check', written, names), 'key')
    else if (check.name in settings)
      reader.complain(path, { message: `the key "${check.name}" is repeated, as ${describeValue(written)}` }, 'key')
    else if (isOn !== undefined) settings[check.name] = isOn ? {} : false
    else if (!isPlainMap(value))
      reader.complain(path, { message: `expected false, true or a map of options, found ${describeValue(value)}` })
    else settings[check.name] = reader.check(optionsOf(check), value, path)?.data ?? {}
  }
  return settings
}
