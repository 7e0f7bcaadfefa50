name: frozen validators wake up to a chain that has moved on
network: { validators: 4, blockTime: 1s }
steps:
  - wait: { blocks: 2 }
  - pause: proposer
  - load: { kind: logs, tps: 1, count: 15 }
  - wait: 25s
  - resume: paused
  - expect: { converged: true, within: 30s }
  - pause: [v0, v1]
  - expect: { stalled: 10s }
  - resume: paused
  - expect: { progress: 3, within: 30s }
