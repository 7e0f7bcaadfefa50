name: the repro of torn-block-write
description: Found and shrunk by the fuzzer. With that mutant it is caught by durability.
seed: 3
network:
  consensus: qbft
  validators: 2
  blockTime: 250ms
  maxRequestTimeout: 4s
  epochLength: 6
steps:
  - wait: 2s
  - waitFor: { moment: prepare, on: v1, within: 100ms, optional: true }
  - diskFault: { on: v1, kind: crash, afterWrites: 3 }
  - waitFor: { moment: epoch, within: 10ms, optional: true }
