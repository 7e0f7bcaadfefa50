name: a validator that cannot be heard, then one that cannot hear
network: { validators: 4, blockTime: 500ms }
steps:
  - load: { kind: transfers, tps: 2 }
  - wait: { blocks: 2 }
  - partition: { from: v0, to: [v1, v2, v3] }
  - expect: { progress: 5, on: [v1, v2, v3], within: 30s }
  - heal
  - expect: { converged: true, within: 30s }
  - partition: { from: [v0, v2, v3], to: v1 }
  - expect: { progress: 5, on: [v0, v2, v3], within: 30s }
  - heal
  - expect: { converged: true, within: 30s }
