name: a rolling restart under load
network: { validators: 4, blockTime: 500ms, fork: london }
steps:
  - load: { kind: mixed, tps: 5 }
  - parallel:
      - expect: { progress: 10, on: v0, within: 60s }
      - - stop: v1
        - wait: { blocks: 2 }
        - restart: v1
        - expect: { converged: true, within: 20s }
        - restart: v2
        - wait: { blocks: 2 }
        - restart: v3
  - restart: v0
  - expect: { progress: 3, within: 30s }
