name: validators that restart within a round sign nothing new in it
description: Without a write-ahead log the proposer would build a second block for the round, and the others would vote for it.
network: { validators: 4, blockTime: 1s, requestTimeout: 20s }
steps:
  - wait: { blocks: 2 }
  - drop: { kind: commit }
  - expect: { stalled: 3s }
  - crash: all
  - wait: 2s
  - restart: all
  - expect: { stalled: 6s }
  - heal
  - expect: { progress: 3, within: 90s }
