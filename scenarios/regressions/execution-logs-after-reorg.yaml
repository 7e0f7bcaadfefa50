name: after a reorg, logs and receipts are those of the winner alone
description: Log queries missed the replacement block, and receipts were numbered from the counters of the abandoned one.
network: { consensus: pos, validators: 2, epochLength: 4 }
steps:
  - load: { kind: logs, tps: 8 }
  - wait: { blocks: 4 }
  - reorg: { depth: 3, winner: shorter }
