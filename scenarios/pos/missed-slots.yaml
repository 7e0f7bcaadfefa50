name: the chain goes on after missed slots, also a whole epoch of them
network: { consensus: pos, validators: 4, epochLength: 4 }
steps:
  - load: { kind: transfers, tps: 4 }
  - wait: { blocks: 2 }
  - missSlots: 2
  - wait: { blocks: 2 }
  - missSlots: 9
  - expect: { finalized: 2 }
