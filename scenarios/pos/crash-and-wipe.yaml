name: nodes come back from a crash of all, and from a wipe
network: { consensus: pos, validators: 4, epochLength: 4 }
steps:
  - load: { kind: mixed, tps: 5 }
  - expect: { finalized: 1 }
  - crash: all
  - restart: all
  - expect: { progress: 2 }
  - wipe: v1
  - wait: { blocks: 2 }
  - restart: v1
  - expect: { converged: true }
