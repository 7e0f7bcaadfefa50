name: a validator and a follower join, and others leave
network: { consensus: pos, validators: 3, followers: 1, epochLength: 4 }
steps:
  - load: { kind: transfers, tps: 2 }
  - wait: { blocks: 3 }
  - join: { name: v3, role: validator }
  - join: { name: f1, role: follower }
  - expect: { validators: 4 }
  - leave: [v0, f0]
  - expect: { validators: [v1, v2, v3] }
  - expect: { finalized: 2 }
