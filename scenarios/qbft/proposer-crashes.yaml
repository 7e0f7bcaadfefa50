name: the proposer crashes before its turn, again and again
network: { validators: 4, blockTime: 500ms }
steps:
  - load: { kind: storage, tps: 3 }
  - wait: { blocks: 2 }
  - repeat:
      times: 4
      steps:
        - crash: proposer
        - expect: { progress: 2, within: 20s }
        - restart: down
        - expect: { converged: true, within: 20s }
