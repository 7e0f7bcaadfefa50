import { z } from 'zod'

export const VOTE_KINDS = ['proposal', 'prepare', 'commit', 'round-change'] as const
export const PROPOSAL_FLAWS = ['stateRoot', 'gasUsed', 'timestamp', 'coinbase', 'validators', 'parent'] as const

/** How a validator misbehaves. Each key can be on beside the others, and `{}` is honest. */
export const conductSchema = z.strictObject({
  equivocate: z.literal(true).optional(),
  /** `from` holds the addresses of the validators that are left out; without it, all are. */
  withhold: z.strictObject({ kinds: z.array(z.enum(VOTE_KINDS)), from: z.array(z.string()).optional() }).optional(),
  badProposal: z.enum(PROPOSAL_FLAWS).optional(),
  forgeJustification: z.literal(true).optional(),
  replayMessages: z.literal(true).optional(),
})

export type Conduct = z.output<typeof conductSchema>
