import { z } from 'zod'
import { MESSAGE_KINDS } from '../history/faults.ts'
import { probability } from '../scenario/values.ts'
import { ITEMS_MAX } from './bounds.ts'
import { chooseLinks, linkChoice, linkFaultFuzz, onLinks } from './link-choice.ts'
import { defineStep } from './step.ts'

const KINDS_TEXT = `One or a list. Under QBFT: ${MESSAGE_KINDS.qbft.join(', ')}. Under proof of stake: ${MESSAGE_KINDS.pos.join(', ')}.`

export const dropStep = defineStep({
  name: 'drop',
  summary:
    'Makes messages of some kinds vanish on some links. Validators relay votes, so one can still arrive by another way.',
  examples: ['drop: { kind: commit }', 'drop: { kind: [proposal, prepare], to: v3, probability: 50% }'],
  needs: 'drop',
  schema: (parts) => {
    const kind = z.enum(MESSAGE_KINDS[parts.network.consensus])
    return z.strictObject({
      kind: z.union([kind, z.array(kind).min(1).max(ITEMS_MAX)]).describe(KINDS_TEXT),
      probability: probability
        .optional()
        .describe('The chance for each message. Default: 1. With 0, an earlier drop ends.'),
      ...linkChoice(parts),
    })
  },
  async run({ kind, probability = 1, ...choice }, { net }) {
    const chosen = await chooseLinks(net, choice)
    await net.links.add('drop', (from, to, fault) => {
      if (!chosen(from, to)) return fault
      const chances = { ...fault.drop, ...Object.fromEntries([kind].flat().map((each) => [each, probability])) }
      const drops = Object.entries(chances).filter(([, chance]) => chance > 0)
      return { ...fault, drop: drops.length > 0 ? Object.fromEntries(drops) : undefined }
    })
  },
  undo: ({ net }) => net.links.remove('drop'),
  fuzz: linkFaultFuzz((world) => {
    const { fc } = world
    const kinds = fc.subarray([...MESSAGE_KINDS[world.network.consensus]], { minLength: 1, maxLength: 2 })
    return onLinks(world, fc.record({ kind: kinds, probability: fc.constantFrom(undefined, undefined, 0.5, 0.8) }))
  }, 5),
})
