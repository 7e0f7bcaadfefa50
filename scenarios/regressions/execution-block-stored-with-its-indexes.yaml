name: a crash at any write leaves each block with its indexes
description: One record goes to several tables, and must land in all or in none.
network: { consensus: pos, validators: 3, epochLength: 2 }
steps:
  - load: { kind: logs, tps: 8 }
  - wait: { blocks: 2 }
  - diskFault: { on: v0, kind: crash, afterWrites: 2 }
  - diskFault: { on: v1, kind: crash, afterWrites: 3 }
  - diskFault: { on: v2, kind: crash, afterWrites: 4 }
  - wait: 2s
  - restart: all
  - wait: { blocks: 1 }
  - diskFault: { on: v0, kind: crash, afterWrites: 5 }
  - diskFault: { on: v1, kind: crash, afterWrites: 6 }
  - diskFault: { on: v2, kind: crash, afterWrites: 7 }
  - wait: 2s
