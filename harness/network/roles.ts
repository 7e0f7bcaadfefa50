/** Words that name one node by what it is when the step runs. */
export const NODE_ROLES = {
  proposer: 'the validator whose turn it is to propose the next block',
  lastProposer: 'the validator that built the newest block',
} as const

/** Words that name any number of nodes. */
export const NODE_GROUPS = {
  all: 'every node',
  validators: 'every node with a validator key',
  followers: 'every node without one',
  sentries: 'the followers that are sentries',
  publicNodes: 'the followers that serve public RPC',
  down: 'the nodes that are stopped, crashed or wiped',
  paused: 'the nodes that are paused',
} as const

/** Where a call can go in place of a node, in a network that has one. */
export const GATEWAY = 'gateway'
