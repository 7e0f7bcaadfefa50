name: a third of all messages are lost
network: { validators: 4, followers: 1, blockTime: 500ms }
steps:
  - drop: { kind: [proposal, prepare, commit, round-change, blocks, transactions], probability: 33% }
  - load: { kind: transfers, tps: 4, count: 30, via: f0 }
  - wait: { blocks: 10, on: v0 }
  - heal
  - expect: { converged: true, within: 30s }
