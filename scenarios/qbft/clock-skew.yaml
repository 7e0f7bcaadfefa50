name: validators with wrong clocks
network: { validators: 4, blockTime: 1s }
steps:
  - wait: { blocks: 2 }
  - clockSkew: { on: v0, ahead: 1h }
  - expect: { progress: 6, on: [v1, v2, v3], within: 60s }
  - clockSkew: { on: v0, behind: 30s }
  - expect: { progress: 6, on: [v1, v2, v3], within: 60s }
  - clockSkew: { on: v0, behind: 0s }
  - expect: { converged: true, within: 30s }
