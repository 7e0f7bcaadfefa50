name: a lone validator serves a contract, and survives a crash
network: { validators: 1, followers: 1, blockTime: 500ms, fork: shanghai }
steps:
  # A contract that returns 42 to every call.
  - send: { data: 0x69602a60005260206000f3600052600a6016f3, via: f0, as: answer }
  - crash: v0
  - expect: { stalled: 5s }
  - restart: v0
  - expect: { converged: true, within: 30s }
  - rpc: { on: all, method: eth_call, params: [{ to: $answer }, latest], result: 42 }
  - expect: { progress: 3, within: 30s }
