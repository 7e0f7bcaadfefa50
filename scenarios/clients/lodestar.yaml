name: Lodestar drives the client to finality and through a reorg
description: Each side of a partition builds blocks, so one of them has to give its own up.
network: { consensus: pos, validators: 2, blockTime: 2s, fork: shanghai, beacon: lodestar }
steps:
  - load: { kind: mixed, tps: 2 }
  - wait: { blocks: 3 }
  - partition: [[v0], [v1]]
  - wait: { blocks: 2 }
  - heal
  - expect: { converged: true }
  - expect: { finalized: 1, within: 3m }
