name: witnesses hold the sibling that survives a deletion
description: When a zeroed slot leaves a branch with one child, that child's node is needed, though nothing read it.
network: { validators: 1, blockTime: 100ms }
steps:
  - load: { kind: storage, tps: 15, count: 80 }
