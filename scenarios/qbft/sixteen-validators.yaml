name: sixteen validators bear the loss of five, and not of six
network: { validators: 16, blockTime: 1s }
steps:
  - load: { kind: transfers, tps: 5, count: 10 }
  - wait: { blocks: 2 }
  - crash: [v0, v1, v2, v3, v4]
  - expect: { progress: 3, within: 60s }
  - crash: v5
  - expect: { stalled: 5s }
  - restart: down
  - expect: { progress: 2, within: 60s }
