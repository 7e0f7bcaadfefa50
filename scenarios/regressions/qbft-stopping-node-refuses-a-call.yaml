name: a call that a stopping node refuses is not held against it
description: v1 is stopped while the harness waits for its witness of a block. Another node then gives that block.
seed: 1285188509
network: { validators: 4, blockTime: 500ms, maxRequestTimeout: 4s, validatorSelection: contract, epochLength: 5 }
steps:
  - waitFor: { moment: epoch, on: v1, within: 2.5s, optional: true }
  - restart: v1
  - waitFor: { moment: commit, on: v2, within: 2.5s, optional: true }
  - wipe: v1
