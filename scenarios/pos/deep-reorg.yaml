name: a reorg reaches below the state on disk, and a node that was down follows it
network: { consensus: pos, validators: 4, epochLength: 4 }
steps:
  - load: { kind: storage, tps: 2 }
  - wait: { blocks: 2 }
  - reorg: { depth: 24, winner: 3 }
  - crash: v3
  - reorg: { depth: 2 }
  - restart: v3
  - expect: { converged: true }
