name: the repro of validator-set-stale
description: Found and shrunk by the fuzzer. With that mutant it is caught by seals.
seed: 1281994574
network:
  consensus: qbft
  validators: 2
  maxRequestTimeout: 2s
  validatorSelection: contract
  epochLength: 6
steps:
  - leave: v1
