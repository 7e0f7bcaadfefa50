name: validators are voted in and out
network: { validators: 4, blockTime: 500ms, epochLength: 10 }
steps:
  - join: { name: v4, role: validator }
  - expect: { validators: 5, within: 60s }
  - leave: [v0, v1]
  - expect: { validators: [v2, v3, v4], within: 60s }
  - expect: { progress: 12, within: 30s }
