name: the repro of stale-height-after-reorg
description: Found and shrunk by the fuzzer. With that mutant it is caught by rpc-consistency.
seed: 332641339
network:
  consensus: pos
  validators: 1
  epochLength: 4
steps:
  - reorg: { depth: 2, winner: shorter }
