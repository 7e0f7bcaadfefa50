name: one validator bridges two halves that cannot reach each other
network: { validators: 5, blockTime: 500ms }
steps:
  - wait: { blocks: 2 }
  - partition: [[v0, v1, v2], [v2, v3, v4]]
  - load: { kind: transfers, tps: 5, count: 15 }
  - expect: { progress: 6, within: 30s }
