name: the transactions of abandoned blocks are included again, once
network: { consensus: pos, validators: 2, epochLength: 4 }
steps:
  - load: { kind: transfers, tps: 10, count: 10 }
  - wait: { blocks: 3 }
  - reorg: { depth: 3, transactions: dropped }
