name: followers join from an archive and from a snapshot, and do so again when wiped
network: { validators: 3, blockTime: 250ms }
steps:
  - load: { kind: mixed, tps: 4 }
  - wait: { blocks: 20 }
  - stopLoad
  - archive: { of: v0, as: past, blocksPerFile: 8 }
  - snapshot: { of: v1, as: monday }
  - join: { name: f0, role: follower, from: $past }
  - join: { name: f1, role: follower, from: $monday }
  - expect: { converged: true, within: 30s }
  # Cut off, they can have these blocks from nowhere else.
  - partition: [[v0, v1, v2], [f0], [f1]]
  - wipe: followers
  - restart: down
  - rpc: { on: f0, method: eth_blockNumber, result: $past }
  - rpc: { on: f1, method: eth_blockNumber, result: $monday }
  - heal
  - expect: { converged: true, within: 30s }
