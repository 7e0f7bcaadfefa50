name: anvil gives the same roots, gas and logs under Osaka, through a reorg
description: Needs anvil. Every load but delegations, whose new accounts anvil charges too little for.
network: { consensus: pos, validators: 2, fork: osaka, epochLength: 4 }
checks: { differential: true }
steps:
  - load: { kind: transfers, tps: 2 }
  - load: { kind: erc20, tps: 2 }
  - load: { kind: storage, tps: 2 }
  - load: { kind: deploy, tps: 2 }
  - load: { kind: logs, tps: 2 }
  - load: { kind: blockhash, tps: 2 }
  - load: { kind: reverts, tps: 2 }
  - load: { kind: requests, tps: 2 }
  - load: { kind: blobs, tps: 2, count: 2 }
  - wait: { blocks: 4 }
  - reorg: { depth: 2 }
