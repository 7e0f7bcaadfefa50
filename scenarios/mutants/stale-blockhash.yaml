name: the repro of stale-blockhash
description: Found and shrunk by the fuzzer. With that mutant it is caught by state-root.
seed: 332641339
network:
  consensus: pos
  validators: 1
  fork: cancun
  epochLength: 4
steps:
  - load: { kind: mixed, count: 3 }
  - reorg: { depth: 1, transactions: dropped }
  - reorg: { depth: 4 }
