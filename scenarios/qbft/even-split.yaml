name: an even split stalls both sides, and a heal ends the stall
network: { validators: 4, blockTime: 500ms }
steps:
  - wait: { blocks: 3 }
  - partition: [[v0, v1], [v2, v3]]
  - load: { kind: transfers, tps: 2, count: 20 }
  - expect: { stalled: 30s }
  - heal
  - expect: { progress: 3, within: 30s }
