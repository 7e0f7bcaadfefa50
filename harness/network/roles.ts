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
  down: 'the nodes that are stopped, crashed or wiped',
  paused: 'the nodes that are paused',
} as const
