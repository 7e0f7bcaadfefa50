name: a block that one validator committed is proposed again by the others
description: All four prepare a block, and only v0 sees it committed. A new block in the next round would fork the chain.
network: { validators: 4, blockTime: 500ms, requestTimeout: 1s }
steps:
  - wait: { blocks: 2 }
  - drop: { kind: [commit, blocks], to: [v1, v2, v3] }
  - wait: { blocks: 1, on: v0 }
  - isolate: v0
  # The others leave the round in which v0 committed.
  - expect: { stalled: 2s, on: [v1, v2, v3] }
  - drop: { kind: [commit, blocks], probability: 0 }
  - expect: { progress: 3, on: [v1, v2, v3], within: 60s }
  - heal
  - expect: { converged: true, within: 30s }
