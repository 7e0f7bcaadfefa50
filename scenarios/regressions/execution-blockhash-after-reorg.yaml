name: BLOCKHASH follows the ancestry of the block that is being run
network: { consensus: pos, validators: 2, epochLength: 4 }
steps:
  - load: { kind: blockhash, tps: 8 }
  - wait: { blocks: 5 }
  - reorg: { depth: 3 }
  - wait: { blocks: 3 }
