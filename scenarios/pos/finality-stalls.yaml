name: with half the validators, blocks go on and finality stalls, until the rest return
network: { consensus: pos, validators: 4, epochLength: 4 }
steps:
  - expect: { finalized: 1 }
  - crash: [v2, v3]
  - expect: { unfinalized: 6s }
  - expect: { progress: 2 }
  - restart: down
  - expect: { finalized: 8 }
