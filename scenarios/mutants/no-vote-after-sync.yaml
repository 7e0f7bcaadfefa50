name: the repro of no-vote-after-sync
description: Found and shrunk by the fuzzer. With that mutant it is caught by liveness.
seed: 355252622
network:
  consensus: qbft
  validators: 1
  maxRequestTimeout: 4s
  epochLength: 18
steps:
  - load: { tps: 1, count: 3 }
  - join: { name: v1, role: validator }
