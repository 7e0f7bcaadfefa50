import type { Arbitrary } from 'fast-check'
import type { z } from 'zod'
import type { Random } from '../../base/random.ts'
import type { SavedData } from '../../nodes/adapters/adapter.ts'
import type { Ability, ClientSpec } from '../../nodes/adapters/client-spec.ts'
import type { Check } from '../checks/check.ts'
import type { World } from '../fuzz/world.ts'
import type { LoadKind } from '../load/kind.ts'
import type { Reads } from '../load/reads.ts'
import type { Traffic } from '../load/traffic.ts'
import type { Conducts } from '../runner/conducts.ts'
import type { Devnet } from '../runner/devnet.ts'
import type { Membership } from '../runner/membership.ts'
import type { Unfinished } from '../runner/unfinished.ts'
import type { Capability } from '../runtimes/runtime.ts'
import type { Files } from '../scenario/files.ts'
import type { NetworkConfig, Step } from '../scenario/scenario.ts'

/** Schemas that depend on where in its scenario a step stands. */
export interface SchemaParts {
  /** The name of a node that exists by then, or a role that picks one. */
  node: z.ZodType<string>
  /** One or a list of names, roles and groups. */
  nodes: z.ZodType<string[]>
  /** As `nodes`, and also `gateway` in a network that has one. */
  endpoints: z.ZodType<string[]>
  /** A name that no node has yet. */
  newNode: z.ZodType<string>
  network: NetworkConfig
  files: Files
  loads: readonly LoadKind[]
}

/** A node, as far as a scenario tells before it runs. */
export interface Member {
  isValidator: boolean
  client?: ClientSpec
}

/** What a step asks of the clients: of each of these nodes, by default of all, or else of any one of a kind. */
export type Demand = { ability: Ability } & ({ on?: string | string[] } | { any: 'node' | 'validator' })

/** What a scenario can name: chainquake's own, and then what its modules add. */
export interface Catalogue {
  steps: readonly StepDefinition[]
  checks: readonly Check[]
  loads: readonly LoadKind[]
}

export interface StepContext {
  net: Devnet
  traffic: Traffic
  membership: Membership
  /** Checks will read the history. In a devnet that stays up, none will. */
  isJudged: boolean
  catalogue: Catalogue
  conducts: Conducts
  reads: Reads
  unfinished: Unfinished
  /** The snapshots and archives that steps have made, by the name of their variable. */
  saved: Map<string, SavedData>
  random: Random
  /** What `$name` stands for in later steps. */
  variables: Map<string, string>
}

/** How the fuzzer draws a step. */
export interface StepFuzz {
  /**
   * Each run has a few kinds of `fault`, and every `remedy`, which ends one. An `aim` picks the moment for the fault
   * that follows it. `load` and `wait` fill the time in between.
   */
  role: 'fault' | 'remedy' | 'aim' | 'load' | 'wait'
  /** Against the other steps of its role. Default: 2. */
  weight?: number
  /** Its arguments as a file has them. Undefined where the step has no place now. It must not change the world. */
  args(world: World): Arbitrary<unknown> | undefined
  /** Notes what the step, with these arguments, leaves behind. */
  after?(args: unknown, world: World): void
  /** The keys that shrinking leaves in, since without them the step would be longer, or could fail by itself. */
  keeps?: string[]
}

export interface StepDefinition<Schema extends z.ZodType = z.ZodType> {
  name: string
  /** What it does, in one sentence. */
  summary: string
  /** Each is one step in YAML, valid on a network with v0 to v3 and f0. */
  examples: string[]
  needs?: Capability
  /** A user's. What it asks of the nodes shows only when it runs. */
  isCustom?: boolean
  /** The one kind of network on which it makes sense. */
  consensus?: NetworkConfig['consensus']
  /** A step written as its bare name is parsed from undefined. */
  schema(parts: SchemaParts): Schema
  /** The lists of steps within the arguments, unparsed, each with its path from there. One step can stand for a list. */
  children?(args: z.output<Schema>): { path: (string | number)[]; steps: unknown }[]
  /** The nodes that exist from this step on. */
  introduces?(args: z.output<Schema>): string[]
  /** The node that it adds, if that has a key of its own. */
  joins?(args: z.output<Schema>): Member & { name: string }
  demands?(args: z.output<Schema>, network: { consensus: string }): Demand[]
  /** How long it is meant to wait, given how long the steps within it are. Default: as long as those. */
  waitsMs?(args: z.output<Schema>, known: { blockTimeMs: number; innerMs: number }): number
  /** It cannot fail, so a user's step may leave it behind, as the loser of a race. */
  demandsNothing?(args: z.output<Schema>): boolean
  run(
    args: z.output<Schema>,
    context: StepContext & { children: Step[][]; runSteps(steps: Step[]): Promise<void> },
  ): Promise<void>
  /** Ends the fault wherever it still holds. Called once at the end of a run that used the step. */
  undo?(context: StepContext & { runSteps(steps: Step[]): Promise<void> }): Promise<void>
  fuzz?: StepFuzz
}

export function defineStep<Schema extends z.ZodType>(step: StepDefinition<Schema>): StepDefinition<Schema> {
  return step
}
