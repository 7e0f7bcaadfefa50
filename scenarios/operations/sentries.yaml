name: validators behind sentries serve a public node, and outlive one sentry
network:
  validators: 4
  sentries: 2
  publicNodes: 1
  blockTime: 500ms
  topology:
    v0: [s0, s1]
    v1: [s0, s1]
    v2: [s0, s1]
    v3: [s0, s1]
    p0: [s0, s1]
steps:
  - load: { tps: 5, via: p0 }
  - expect: { metric: chainquake_peers, atLeast: 2, atMost: 2, on: validators, within: 30s }
  - rpc: { on: p0, method: txpool_status, error: -32601 }
  - expect: { progress: 4, within: 30s }
  - crash: s0
  - expect: { progress: 4, within: 30s }
  # The validators have no other way to each other.
  - crash: s1
  - wait: 1s
  - expect: { stalled: 3s }
  - restart: down
  - expect: { progress: 3, within: 60s }
