import { z } from 'zod'
import { RETENTION_MIN, retentionOf } from '../../base/retention.ts'
import { unknownName } from '../../base/wording.ts'
import type { Path } from '../../base/yaml/document.ts'
import type { Reader } from './reader.ts'
import type { HistorySetting, NetworkConfig } from './scenario.ts'
import { duration, integer } from './values.ts'

const GATEWAY_DEFAULTS = { lagBlocksMax: 3, timeoutMs: 5000 }

const window = integer(RETENTION_MIN)
const names = z.union(
  [z.string().transform((name) => [name]), z.array(z.string()).min(1)],
  'expected a node, or a list of them',
)

/** `archive`, one window for everything, or one each. */
export const historySetting: z.ZodType<HistorySetting> = z.union([
  z.literal('archive'),
  window.transform((blocks) => ({ state: blocks, blocks })),
  z.strictObject({ state: window.optional(), blocks: window.optional() }).transform((given, context) => {
    const retention = retentionOf(given) ?? 'expected state, blocks or both'
    if (typeof retention !== 'string') return retention
    context.issues.push({ code: 'custom', input: given, message: retention })
    return z.NEVER
  }),
])

const gateway = z.union([
  z.boolean().transform((isOn) => (isOn ? GATEWAY_DEFAULTS : undefined)),
  z
    .array(z.string())
    .min(1)
    .transform((nodes) => ({ ...GATEWAY_DEFAULTS, nodes })),
  z
    .strictObject({
      nodes: names.optional(),
      maxLag: integer(0).default(GATEWAY_DEFAULTS.lagBlocksMax),
      timeout: duration.refine((ms) => ms > 0, 'expected more than 0s').default(GATEWAY_DEFAULTS.timeoutMs),
    })
    .transform(({ nodes, maxLag, timeout }) => ({ nodes, lagBlocksMax: maxLag, timeoutMs: timeout })),
])

export const operationKeys = {
  history: historySetting.optional(),
  topology: z.record(z.string(), names).optional(),
  gateway: gateway.optional(),
}

/** Complains of each name in the section that is none of the first nodes, and tells whether there was none. */
export function checkNodeNames(
  reader: Reader,
  { nodes = {}, topology = {}, gateway }: NetworkConfig,
  known: string[],
): boolean {
  let isSound = true
  function check(name: string, path: Path, part: 'key' | 'value', others = known): void {
    if (others.includes(name)) return
    const complaint = known.includes(name)
      ? { message: `${name} cannot be its own peer` }
      : unknownName('node', name, known)
    reader.complain(['network', ...path], complaint, part)
    isSound = false
  }
  for (const name of Object.keys(nodes)) check(name, ['nodes', name], 'key')
  for (const [name, peers] of Object.entries(topology)) {
    check(name, ['topology', name], 'key')
    for (const peer of peers)
      check(
        peer,
        ['topology', name],
        'value',
        known.filter((other) => other !== name),
      )
  }
  for (const name of gateway?.nodes ?? []) check(name, ['gateway'], 'value')
  return isSound
}
