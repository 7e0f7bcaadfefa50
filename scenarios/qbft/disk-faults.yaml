name: disks that fail, crawl, and crash the node in mid-write
network: { validators: 4, blockTime: 500ms }
steps:
  - load: { kind: storage, tps: 3 }
  - wait: { blocks: 2 }
  - diskFault: { on: v0, kind: failing }
  - expect: { progress: 4, on: v1, within: 30s }
  - diskFault: { on: v0, kind: none }
  - expect: { converged: true, within: 30s }
  - diskFault: { on: v1, kind: slow, delay: 300ms }
  - diskFault: { on: v2, kind: crash, afterWrites: 7 }
  - wait: { blocks: 4 }
  - restart: v2
  - expect: { progress: 3, within: 30s }
