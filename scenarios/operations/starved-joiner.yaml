name: a joiner whose peers have all pruned says why it cannot sync, and one with a snapshot can
network:
  validators: 3
  followers: 1
  blockTime: 250ms
  nodes:
    f0: { history: 24 }
steps:
  - load: { count: 5 }
  - stopLoad
  - expect: { metric: chainquake_oldest_block, atLeast: 16, on: f0, within: 60s }
  - join: { name: late, role: follower, peers: f0 }
  - rpc: { on: late, method: eth_syncing, result: { prunedByPeers: true }, within: 30s }
  - expect: { metric: chainquake_ready, atMost: 0, on: late }
  - leave: late
  - snapshot: { of: f0, as: recent }
  - join: { name: prepared, role: follower, from: $recent }
  - expect: { converged: true, within: 30s }
