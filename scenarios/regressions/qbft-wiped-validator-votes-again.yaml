name: one of two validators is wiped, syncs, and votes again
description: In Besu (bug 8307) the wiped validator synced but never voted again, and the chain stood still.
network: { validators: 2, blockTime: 500ms }
steps:
  - load: { kind: transfers, tps: 5, count: 10 }
  - wait: { blocks: 8 }
  - wipe: v1
  - expect: { stalled: 10s }
  - restart: v1
  - expect: { converged: true, within: 30s }
  - expect: { progress: 4, within: 30s }
