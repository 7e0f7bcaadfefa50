name: a listener that never reads does not grow a queue without limit
network: { validators: 1, blockTime: 100ms }
steps:
  - load: { kind: logs, tps: 60, count: 150 }
