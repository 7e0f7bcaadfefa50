name: the repro of votes-not-persisted
description: Found and shrunk by the fuzzer. With that mutant it is caught by no-equivocation.
seed: 1768939485
network:
  consensus: qbft
  validators: 1
  maxRequestTimeout: 4s
steps:
  - diskFault: { on: [v0], kind: crash }
  - wait: 1s
