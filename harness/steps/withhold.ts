import { z } from 'zod'
import { VOTE_KINDS } from '../../nodes/byzantine/conduct.ts'
import { ITEMS_MAX } from './bounds.ts'
import { byzantineFuzz, corrupt, MISCONDUCT, validatorsWith } from './byzantine-step.ts'
import { defineStep } from './step.ts'

const kind = z.enum(VOTE_KINDS)

export const withholdStep = defineStep({
  name: 'withhold',
  summary:
    'Makes validators keep messages back, their own and those that they would relay, from all peers or from some.',
  examples: ['withhold: v1', 'withhold: { on: v1, kind: commit, from: [v2, v3] }'],
  ...MISCONDUCT,
  schema: (parts) =>
    validatorsWith(parts, {
      kind: z
        .union([kind, z.array(kind).min(1).max(ITEMS_MAX)])
        .optional()
        .describe(`One or a list of: ${VOTE_KINDS.join(', ')}. Default: all.`),
      from: parts.nodes.optional().describe('The peers that do not get them. Default: all.'),
    }),
  async run(args, context) {
    const { net } = context
    const { on, kind = VOTE_KINDS, from } = Array.isArray(args) ? { on: args } : args
    const addresses = from && (await net.resolve(from)).map((name) => net.nodes.get(name).plan.key.address)
    await corrupt(context, on, { withhold: { kinds: [kind].flat(), from: addresses } })
  },
  fuzz: byzantineFuzz((on, world) =>
    world.fc.record(
      { on, kind: world.fc.constantFrom(...VOTE_KINDS), from: world.some(world.validators()) ?? on },
      { requiredKeys: ['on'] },
    ),
  ),
})
