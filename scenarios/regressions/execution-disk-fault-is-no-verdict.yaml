name: a disk fault that passes does not mark a valid block invalid
network: { consensus: pos, validators: 4, epochLength: 2 }
steps:
  - load: { kind: transfers, tps: 5 }
  - wait: { blocks: 2 }
  - diskFault: { on: v1, kind: failing }
  - siblingPayloads: { count: 2, on: v1 }
  - wait: { blocks: 3, on: v0 }
  - diskFault: { on: v1, kind: none }
  - expect: { converged: true }
