name: the repro of quorum-too-small
description: Found and shrunk by the fuzzer. With that mutant it is caught by seals.
seed: 193317511
network:
  consensus: qbft
  validators: 2
  maxRequestTimeout: 4s
steps: []
