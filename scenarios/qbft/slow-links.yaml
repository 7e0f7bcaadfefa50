name: slow, jittery links force round changes
network: { validators: 7, blockTime: 500ms }
steps:
  - load: { kind: transfers, tps: 2 }
  - latency: { delay: 80ms, jitter: 40ms }
  - expect: { progress: 4, within: 30s }
  - latency: { delay: 450ms, jitter: 200ms }
  - expect: { progress: 3, within: 60s }
  - heal
  - expect: { converged: true, within: 30s }
