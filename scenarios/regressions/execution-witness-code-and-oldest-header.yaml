name: witnesses hold all code that ran, and the header 256 blocks back
description: A witness left out code that it could not find, and was off by one on the ancestors of BLOCKHASH.
network: { validators: 1, blockTime: 100ms }
steps:
  - wait: { blocks: 258 }
  - load: { kind: blockhash, tps: 20, count: 12 }
  - load: { kind: delegations, tps: 20, count: 6 }
  - load: { kind: deploy, tps: 20, count: 4 }
