import type { Arbitrary } from 'fast-check'
import type { z } from 'zod'
import type { Random } from '../../base/random.ts'
import type { World } from '../fuzz/world.ts'
import type { Traffic } from '../load/traffic.ts'
import type { Conducts } from '../runner/conducts.ts'
import type { Devnet } from '../runner/devnet.ts'
import type { Membership } from '../runner/membership.ts'
import type { Capability } from '../runtimes/runtime.ts'
import type { NetworkConfig, Step } from '../scenario/scenario.ts'

/** Schemas that depend on where in its scenario a step stands. */
export interface SchemaParts {
  /** The name of a node that exists by then, or a role that picks one. */
  node: z.ZodType<string>
  /** One or a list of names, roles and groups. */
  nodes: z.ZodType<string[]>
  /** A name that no node has yet. */
  newNode: z.ZodType<string>
  network: NetworkConfig
}

export interface StepContext {
  net: Devnet
  traffic: Traffic
  membership: Membership
  /** Checks will read the history. In a devnet that stays up, none will. */
  isJudged: boolean
  conducts: Conducts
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
  /** The one kind of network on which it makes sense. */
  consensus?: NetworkConfig['consensus']
  /** A step written as its bare name is parsed from undefined. */
  schema(parts: SchemaParts): Schema
  /** The lists of steps within the arguments, unparsed, each with its path from there. One step can stand for a list. */
  children?(args: z.output<Schema>): { path: (string | number)[]; steps: unknown }[]
  /** The nodes that exist from this step on. */
  introduces?(args: z.output<Schema>): string[]
  run(
    args: z.output<Schema>,
    context: StepContext & { children: Step[][]; runSteps(steps: Step[]): Promise<void> },
  ): Promise<void>
  /** Ends the fault wherever it still holds. Called once at the end of a run that used the step. */
  undo?(context: StepContext): Promise<void>
  fuzz?: StepFuzz
}

export function defineStep<Schema extends z.ZodType>(step: StepDefinition<Schema>): StepDefinition<Schema> {
  return step
}
