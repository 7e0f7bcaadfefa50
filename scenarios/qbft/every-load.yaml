name: every kind of load gives the same state on every node
network: { validators: 4, followers: 1, blockTime: 500ms, fork: osaka, blockReward: 2 ether }
steps:
  - load: { kind: transfers, tps: 10, count: 20 }
  - load: { kind: erc20, tps: 10, count: 20 }
  - load: { kind: storage, tps: 5, count: 10 }
  - load: { kind: deploy, tps: 5, count: 10 }
  - load: { kind: logs, tps: 5, count: 10 }
  - load: { kind: blockhash, tps: 5, count: 10 }
  - load: { kind: reverts, tps: 5, count: 10 }
  - load: { kind: delegations, tps: 5, count: 10 }
  - wait: { blocks: 6 }
