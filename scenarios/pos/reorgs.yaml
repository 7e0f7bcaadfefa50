name: longer and shorter branches win, and keep, drop or replace the transactions
network: { consensus: pos, validators: 3 }
steps:
  - load: { kind: mixed, tps: 8 }
  - wait: { blocks: 4 }
  - reorg: { depth: 3 }
  - wait: { blocks: 1 }
  - reorg: { depth: 3, winner: shorter, transactions: dropped }
  - wait: { blocks: 2 }
  - reorg: { depth: 2, winner: equal, transactions: replaced }
