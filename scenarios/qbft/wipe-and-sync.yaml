name: a wiped validator and a late follower sync from genesis
network: { validators: 4, blockTime: 250ms, fork: cancun }
steps:
  - load: { kind: mixed, tps: 5 }
  - wait: { blocks: 30 }
  - stopLoad
  - wipe: v2
  - restart: v2
  - join: { name: f0, role: follower }
  - expect: { converged: true, within: 30s }
  # With v0 down, the quorum needs the wiped validator's votes.
  - crash: v0
  - expect: { progress: 4, within: 30s }
