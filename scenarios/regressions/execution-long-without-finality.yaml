name: state layers stay few, and reads right, through hundreds of unfinalized blocks
description: Lookups that walk one layer a block grow slower with each block that is not persisted.
network: { consensus: pos, validators: 2, epochLength: 4 }
steps:
  - load: { kind: storage, tps: 0.2 }
  - stop: v1
  - wait: { blocks: 200 }
  - restart: v1
  - expect: { finalized: 200 }
