name: a payload that fails leaves nothing in the cache
description: A side block takes the shared cache and then fails. The next block on that parent must not run on its values.
network: { consensus: pos, validators: 2, epochLength: 2 }
steps:
  - load: { kind: storage, tps: 8 }
  - wait: { blocks: 2 }
  - invalidPayload: stateRoot
  - wait: { blocks: 1 }
  - invalidPayload: receiptsRoot
  - expect: { progress: 2 }
