name: a cut-off validator catches up
network:
  consensus: qbft
  validators: 4
  followers: 1
  blockTime: 500ms
  fork: prague
steps:
  - load: { kind: mixed, tps: 20 }
  - wait: { blocks: 5 }
  - partition: [[v0, v1, v2], [v3, f0]]
  - wait: { blocks: 5, on: v0 }
  - heal
  - crash: v1
  - restart: v1
  - join: { name: v4, role: validator }
  - expect: { validators: 5, within: 60s }
  - expect: { progress: 3, within: 30s }
  - expect: { converged: true, within: 30s }
