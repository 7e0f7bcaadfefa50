name: neither half of an even split finalizes, and one of them gives way
network: { consensus: pos, validators: 4, epochLength: 4 }
steps:
  - load: { kind: erc20, tps: 3 }
  - wait: { blocks: 3 }
  - partition: [[v0, v1], [v2, v3]]
  - expect: { unfinalized: 4s }
  - heal
  - expect: { converged: true }
  - expect: { finalized: 4 }
