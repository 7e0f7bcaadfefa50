name: the gateway steers round nodes whose RPC is slow, failing or stale
network:
  validators: 1
  followers: 3
  blockTime: 500ms
  gateway: { maxLag: 2 }
steps:
  - load: { kind: reads, tps: 20 }
  - wait: { blocks: 2 }
  - rpcFault: { on: f0, kind: stale }
  - rpcFault: { on: f1, kind: failing }
  # The stale node answers sooner than the only good one.
  - rpcFault: { on: f2, kind: slow, delay: 100ms }
  - expect: { metric: 'chainquake_gateway_node_breaker_open{node="f1"}', atLeast: 1, within: 10s }
  - expect: { metric: 'chainquake_gateway_node_lag_blocks{node="f0"}', atLeast: 10, within: 30s }
  - rpcFault: { on: followers, kind: none }
  - expect: { metric: chainquake_gateway_usable_nodes, atLeast: 3, within: 10s }
  - stopLoad
  # The gateway learns of a new block a look later than the harness does.
  - expect: { reads: { failed: 0, behind: 4 } }
