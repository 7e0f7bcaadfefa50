name: a transition about the reward leaves contract mode on
description: In Besu (bug 2894) such a transition switched the validator contract off.
network:
  validators: 4
  blockTime: 500ms
  validatorSelection: contract
  epochLength: 4
  transitions:
    - { block: 3, blockReward: 5 ether }
steps:
  - expect: { height: 5, within: 30s }
  - rpc: { on: all, method: qbft_getPendingVotes, error: -32604 }
  - join: { name: v4, role: validator }
  - expect: { validators: 5, within: 60s }
  - expect: { progress: 3, within: 30s }
