import type { NodeSite } from './adapter.ts'

/** What a step or a check can need of a client, beyond standard JSON-RPC. Each reads on from "geth does not". */
export const ABILITIES = {
  events: 'tell of its rounds, votes and caches',
  clock: 'let its clock be set',
  misdeeds: 'misbehave on request',
  operations: "take chainquake's orders on history, sentries, saved data, metrics and RPC faults",
  sideBuilding: 'build on a block other than its head',
  crashDurability: 'promise to keep its newest blocks through a crash',
  steadyFinality: 'ignore a finalized block older than its own',
  modifiedAccounts: 'list every account that a block changed',
} as const
export type Ability = keyof typeof ABILITIES

/** How to start a client, as a scenario can give it. Its texts are templates. */
export interface Description {
  args: string[]
  init?: string[]
  files?: Record<string, string>
  environment?: Record<string, string>
  entrypoint?: string[]
  ports?: Partial<NodeSite['ports']>
  /** A JSON-RPC method, or an HTTP path. */
  ready?: string
  can?: Ability[]
}

/** A node's `client` in a scenario. It is plain data. */
export interface ClientSpec {
  name: string
  /** The program and its first arguments. */
  command?: string[]
  image?: string
  flags: string[]
  /** Of a client that chainquake does not know. */
  description?: Description
}

/** What the history keeps of a node that runs another client than chainquake's own. */
export interface ClientFacts {
  name: string
  lacks: Ability[]
  /** By check, why it cannot be judged on this client. */
  unserved?: Record<string, string>
}
