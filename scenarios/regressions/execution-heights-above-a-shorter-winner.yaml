name: after a shorter branch wins, the heights above its head give null
network: { consensus: pos, validators: 2, epochLength: 4 }
steps:
  - wait: { blocks: 4 }
  - reorg: { depth: 4, winner: 1 }
