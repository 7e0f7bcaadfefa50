name: anvil gives the same roots, gas and logs under Osaka, through a reorg
description: Needs anvil.
network: { consensus: pos, validators: 2, fork: osaka, epochLength: 4 }
checks: { differential: true }
steps:
  - load: { kind: mixed, tps: 14 }
  - load: { kind: delegations, tps: 2 }
  - load: { kind: requests, tps: 2 }
  - load: { kind: blobs, tps: 2, count: 2 }
  - wait: { blocks: 4 }
  - reorg: { depth: 2 }
