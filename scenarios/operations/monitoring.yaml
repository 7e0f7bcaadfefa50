name: metrics tell of missed proposals, and a node that is cut off is not ready
network: { validators: 4, followers: 1, blockTime: 500ms, requestTimeout: 1s }
steps:
  - expect: { metric: chainquake_ready, atLeast: 1, within: 30s }
  - wait: { blocks: 8 }
  - expect: { propagation: { p50: 1s } }
  - crash: v3
  - expect: { metric: 'chainquake_qbft_missed_proposals_total{proposer="other"}', atLeast: 1, within: 30s }
  - partition: [[v0, v1, v2, v3], [f0]]
  - expect: { metric: chainquake_ready, atMost: 0, on: f0, within: 60s }
  - heal
  - expect: { metric: chainquake_ready, atLeast: 1, within: 60s }
  - expect: { metric: chainquake_head_lag_blocks, atMost: 1, within: 10s }
