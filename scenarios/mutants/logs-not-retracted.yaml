name: the repro of logs-not-retracted
description: Found and shrunk by the fuzzer. With that mutant it is caught by rpc-consistency.
seed: 332641339
network:
  consensus: pos
  validators: 1
  fork: cancun
  epochLength: 4
steps:
  - load: { kind: mixed, count: 1 }
  - reorg: { depth: 1 }
