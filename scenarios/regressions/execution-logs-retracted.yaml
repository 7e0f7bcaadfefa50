name: a subscriber hears that a log was reorged out, before it hears the new ones
network: { consensus: pos, validators: 2, epochLength: 4 }
steps:
  - load: { kind: logs, tps: 8 }
  - wait: { blocks: 4 }
  - reorg: { depth: 2, transactions: replaced }
