import { z } from 'zod'

/** What is wrong with a node's RPC, for any caller but its operator. */
export const rpcFaultSchema = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('slow'), delayMs: z.number().min(0) }),
  z.object({ kind: z.literal('failing'), probability: z.number().min(0).max(1) }),
  z.object({ kind: z.literal('stale') }),
])

export type RpcFault = z.output<typeof rpcFaultSchema>
