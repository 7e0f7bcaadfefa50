name: the repro of cache-kept-after-failure
description: Found and shrunk by the fuzzer. With that mutant it is caught by payload-status.
seed: 1010558851
network:
  consensus: pos
  validators: 2
  blockTime: 250ms
  epochLength: 3
steps:
  - wait: 400ms
  - invalidPayload: withdrawals
