name: slow links, a paused validator and a fast clock cost blocks, but not finality
network: { consensus: pos, validators: 4, epochLength: 4 }
steps:
  - load: { kind: logs, tps: 4 }
  - latency: { delay: 600ms, jitter: 200ms }
  - wait: 5s
  - heal
  - pause: v1
  - clockSkew: { on: v2, ahead: 2s }
  - wait: 3s
  - resume: v1
  - clockSkew: { on: v2, ahead: 0s }
  - expect: { finalized: 2 }
