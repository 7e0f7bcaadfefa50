import type { DrawnNode } from '../fuzz/world.ts'
import type { NodeState, Nodes } from '../runner/nodes.ts'
import { defineStep, type StepFuzz } from './step.ts'

interface NodeStep {
  name: string
  summary: string
  examples: string[]
  act(nodes: Nodes, name: string): Promise<void>
  /** The status that the step leaves a node in, and how to end it. */
  undo?: { status: NodeState['status']; by: 'restart' | 'resume' }
  fuzz: StepFuzz
}

/** A step that does one thing to one node or to several at once. */
export function defineNodeStep({ act, undo, ...description }: NodeStep) {
  return defineStep({
    ...description,
    schema: ({ nodes }) => nodes,
    async run(references, { net }) {
      await Promise.all((await net.resolve(references)).map((name) => act(net.nodes, name)))
    },
    async undo({ net: { nodes } }) {
      if (undo)
        await Promise.all(nodes.names(({ status }) => status === undo.status).map((name) => nodes[undo.by](name)))
    },
  })
}

/** Draws some of the nodes that are in one of the states `from`. */
export function nodeFuzz({
  from,
  to,
  ...rest
}: Pick<StepFuzz, 'role' | 'weight'> & { from: DrawnNode['state'][]; to: DrawnNode['state'] }): StepFuzz {
  return {
    ...rest,
    args: (world) => world.some(world.names(...from)),
    after: (names: string | string[], world) => world.set(names, to),
  }
}
