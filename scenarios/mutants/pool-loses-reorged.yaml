name: the repro of pool-loses-reorged
description: Found and shrunk by the fuzzer. With that mutant it is caught by transactions.
seed: 332641339
network:
  consensus: pos
  validators: 1
  epochLength: 4
steps:
  - load: { count: 1 }
  - reorg: { depth: 1, transactions: dropped }
