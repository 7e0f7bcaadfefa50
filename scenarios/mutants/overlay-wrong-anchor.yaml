name: the repro of overlay-wrong-anchor
description: Found and shrunk by the fuzzer. With that mutant it is caught by agreement.
seed: 332641339
network:
  consensus: pos
  validators: 2
  blockTime: 1s
  epochLength: 4
steps:
  - reorg: { depth: 4, winner: shorter }
  - wait: 3s
  - load: { tps: 1, count: 7 }
  - reorg: { depth: 2 }
