name: five of seven validators accept a block that is proposed again
description: With two of seven down and load on, Besu (bug 6613) refused a valid re-proposal over its hash.
network: { validators: 7, blockTime: 500ms, requestTimeout: 1s }
steps:
  - load: { kind: mixed, tps: 5 }
  - wait: { blocks: 2 }
  - crash: [v5, v6]
  - wait: { blocks: 1 }
  # Long enough for a block to be prepared and its round to end, whoever's turn it is.
  - drop: { kind: commit }
  - expect: { stalled: 9s }
  - heal
  - expect: { progress: 5, within: 60s }
