name: the finalized block does not move back in a reorg or a restart
network: { consensus: pos, validators: 3, epochLength: 2 }
steps:
  - expect: { finalized: 2 }
  - reorg: { depth: 2, winner: shorter }
  - crash: v0
  - restart: v0
  - isolate: v1
  - wait: { blocks: 2, on: v1 }
  - heal
