name: naming an older finalized block ends though the head keeps moving
description: Each call to v2 takes longer than a slot, so its beacon node is always ahead of the head that was named.
seed: 758980394
network: { consensus: pos, validators: 3, followers: 1, blockTime: 250ms, epochLength: 3 }
steps:
  - wait: 2s
  - waitFor: { moment: persistence, on: v2, within: 1.3s, optional: true }
  - diskFault: { on: v2, kind: slow, delay: 480ms }
  - wait: 1.2s
  - diskFault: { on: [v0, f0], kind: slow, delay: 15ms }
  - wait: 1.1s
  - staleFinality
