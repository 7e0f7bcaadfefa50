name: a subscriber is owed no logs of a branch that its node left while the filter was new
description: v4 restarts, extends its old branch and leaves it, all before the harness has read where the filter starts.
seed: 1
network: { consensus: pos, validators: 5, epochLength: 2 }
steps:
  - load: { kind: erc20, tps: 1, count: 3 }
  - waitFor: { moment: block, within: 700ms, optional: true }
  - diskFault: { on: v4, kind: crash, afterWrites: 8 }
  - waitFor: { moment: prewarming, within: 1.3s, optional: true }
  - reorg: { depth: 2 }
