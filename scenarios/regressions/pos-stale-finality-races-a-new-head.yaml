name: naming an older finalized block does not take a new head back
description: The second call reaches v2 just after its beacon node has moved the head. The reorg then holds that head.
seed: 334561283
network: { consensus: pos, validators: 4, blockTime: 1s, epochLength: 3 }
steps:
  - staleFinality
  - waitFor: { moment: persistence, on: v2, within: 1s, optional: true }
  - staleFinality
  - reorg: { depth: 1 }
