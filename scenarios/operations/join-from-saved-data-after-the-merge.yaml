name: under proof of stake, followers join from an Ere archive and from a pruned snapshot
network:
  consensus: pos
  validators: 2
  blockTime: 500ms
  epochLength: 2
  nodes:
    v1: { history: { state: 8 } }
steps:
  - load: { kind: mixed, tps: 4 }
  - expect: { finalized: 14, within: 60s }
  - stopLoad
  - archive: { of: v0, as: past }
  - snapshot: { of: v1, as: monday }
  - join: { name: f0, role: follower, from: $past }
  - join: { name: f1, role: follower, from: $monday }
  - expect: { converged: true, within: 30s }
  - rpc: { on: f1, method: eth_getBalance, params: [$v0, "0x1"], error: 4444 }
