name: state roots stay right when the persisted anchor moves, and across a reorg
description: A cumulative overlay that is reused on another anchor than its own gives wrong roots.
network: { consensus: pos, validators: 2, epochLength: 4 }
steps:
  - load: { kind: storage, tps: 3 }
  - wait: { blocks: 18 }
  - reorg: { depth: 3, transactions: dropped }
  - wait: { blocks: 10 }
