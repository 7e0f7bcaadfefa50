name: the repro of round-timer-overflow
description: Found and shrunk by the fuzzer. With that mutant it is caught by liveness.
seed: 432060456
network:
  consensus: qbft
  validators: 2
  maxRequestTimeout: 2s
  epochLength: 20
steps:
  - pause: [v0]
  - wait: 90s
