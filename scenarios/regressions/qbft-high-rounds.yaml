name: the round timer keeps its pace beyond round 33
description: A capped round timer overflowed near round 33 in GoQuorum (bug 1664). Lost proposals drive the rounds that high.
network: { validators: 4, blockTime: 500ms, requestTimeout: 1s, maxRequestTimeout: 2s }
steps:
  - wait: { blocks: 2 }
  - drop: { kind: proposal }
  # Round r begins 2r - 0.5 s after block 2. A timer that overflows is ahead of that, and one without a cap behind.
  - expect: { stalled: 80500ms }
  - rpc: { on: all, method: debug_qbftStatus, result: { round: 40 } }
  - expect: { stalled: 60s }
  - rpc: { on: all, method: debug_qbftStatus, result: { round: 70 } }
  - heal
  - expect: { progress: 3, within: 15s }
