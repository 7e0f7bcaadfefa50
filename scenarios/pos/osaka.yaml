name: requests and every other load under Osaka, through a reorg
network: { consensus: pos, validators: 2, fork: osaka, epochLength: 4 }
steps:
  - load: { kind: mixed, tps: 10 }
  - load: { kind: requests, tps: 4 }
  - wait: { blocks: 4 }
  - reorg: { depth: 2 }
