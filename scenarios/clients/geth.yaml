name: geth and chainquake share a network
description: Two of four validators run geth, through a crash, a partition, a reorg and two joins.
network:
  consensus: pos
  validators: 4
  blockTime: 1s
  nodes: { v1: { client: geth }, v3: { client: geth } }
steps:
  # These make no logs, which geth can fail to deliver after a crash: see docs/clients.md.
  - load: { kind: transfers, tps: 4 }
  - wait: { blocks: 2 }
  - crash: v1
  - wait: { blocks: 2 }
  - restart: v1
  - expect: { converged: true }
  - load: { kind: mixed, tps: 4 }
  - wait: { blocks: 2 }
  - partition: [[v0, v1, v2], [v3]]
  - wait: { blocks: 3, on: v0 }
  - heal
  - expect: { converged: true }
  - reorg: { depth: 2 }
  - expect: { reorged: 2 }
  - join: { name: f0, role: follower, client: geth }
  - join: { name: f1, role: follower }
  - expect: { converged: true }
  - expect: { progress: 2 }
