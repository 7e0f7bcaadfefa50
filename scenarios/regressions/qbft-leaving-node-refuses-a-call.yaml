name: a call that a leaving node refuses is not held against it
description: v0 is voted out and stopped while the harness waits for its witness of a block.
seed: 1762050843
network: { validators: 4, blockTime: 250ms, maxRequestTimeout: 4s, epochLength: 17 }
steps:
  - load: { kind: reverts, tps: 8, count: 9 }
  - leave: v0
  - diskFault: { on: v2, kind: crash, afterWrites: 7 }
  - diskFault: { on: v1, kind: crash, afterWrites: 2 }
  - wait: 830ms
