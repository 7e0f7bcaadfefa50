name: anvil is a network of one node
network: { consensus: pos, validators: 1, blockTime: 500ms, client: anvil }
steps:
  - load: { kind: mixed, tps: 10 }
  - wait: { blocks: 4 }
  - pause: v0
  - wait: 1s
  - resume: v0
  - expect: { progress: 3 }
