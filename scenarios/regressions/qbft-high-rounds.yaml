name: the round timer keeps its pace beyond round 33
description: A capped round timer overflowed near round 33 in GoQuorum (bug 1664). Lost proposals drive the rounds that high.
network: { validators: 4, blockTime: 500ms, requestTimeout: 1s, maxRequestTimeout: 2s }
steps:
  - wait: { blocks: 2 }
  - drop: { kind: proposal }
  - expect: { stalled: 150s }
  - heal
  - expect: { progress: 3, within: 15s }
