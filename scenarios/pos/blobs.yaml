name: blob transactions are included, and again after a reorg
network: { consensus: pos, validators: 3, epochLength: 4 }
steps:
  - load: { kind: blobs, tps: 2, count: 4 }
  - wait: { blocks: 4 }
  - reorg: { depth: 3, transactions: dropped }
