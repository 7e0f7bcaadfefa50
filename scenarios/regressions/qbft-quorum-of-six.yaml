name: six validators split three and three commit nothing
description: With n = 6, a quorum of 2f + 1 is three, and both halves would commit. It has to be two thirds, rounded up.
network: { validators: 6, blockTime: 500ms }
steps:
  - wait: { blocks: 2 }
  - partition: [[v0, v1, v2], [v3, v4, v5]]
  - expect: { stalled: 30s }
  - heal
  - expect: { progress: 3, within: 30s }
