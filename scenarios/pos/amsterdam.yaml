name: blocks commit to their access lists under the Amsterdam draft, through a reorg
network: { consensus: pos, validators: 2, fork: amsterdam, epochLength: 2 }
steps:
  - load: { kind: mixed, tps: 8 }
  - wait: { blocks: 3 }
  - reorg: 2
