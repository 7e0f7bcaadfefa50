name: every node loses power at once, and no block is lost
network: { validators: 4, followers: 1, blockTime: 500ms }
steps:
  - load: { kind: erc20, tps: 8 }
  - repeat:
      times: 3
      steps:
        - wait: { blocks: 3 }
        - crash: all
        - wait: 2s
        - restart: all
  - expect: { progress: 3, within: 30s }
