name: narrow links, and connections that keep breaking
network: { validators: 4, blockTime: 500ms }
steps:
  - load: { kind: transfers, tps: 3 }
  - wait: { blocks: 2 }
  - bandwidth: { rate: 20kB/s, on: v0 }
  - expect: { progress: 4, within: 60s }
  - heal
  - repeat:
      times: 4
      steps:
        - reset: { on: proposer }
        - wait: 700ms
  - reset
  - expect: { progress: 3, within: 30s }
