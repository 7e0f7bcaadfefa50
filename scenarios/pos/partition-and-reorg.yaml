name: a partition grows two branches, and the heal reorgs the lighter one
network: { consensus: pos, validators: 4, followers: 1, epochLength: 4 }
steps:
  - load: { kind: mixed, tps: 10 }
  - wait: { blocks: 3 }
  - partition: [[v0, v1, v2], [v3, f0]]
  - wait: { blocks: 4, on: v3 }
  - heal
  - expect: { reorged: 2, on: [v3, f0] }
  - expect: { converged: true }
