name: a transaction does not wait out the empty-block period
description: >-
  In Besu it did (bug 8354), also when the proposer had died while idle (bug 11031). It has to be included within a
  block period and a round change.
network: { validators: 4, blockTime: 1s, requestTimeout: 2s, emptyBlockPeriod: 10m }
steps:
  - wait: { blocks: 1 }
  - expect: { stalled: 30s }
  - send: { to: $account1, value: 1 ether, within: 2s }
  - expect: { converged: true, within: 10s }
  - crash: proposer
  - expect: { stalled: 30s }
  - send: { to: $account1, value: 1 ether, within: 4s }
