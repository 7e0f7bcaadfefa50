name: payloads on one parent execute side by side
network: { consensus: pos, validators: 3, epochLength: 4 }
steps:
  - load: { kind: storage, tps: 8 }
  - repeat:
      times: 2
      steps:
        - wait: { blocks: 2 }
        - siblingPayloads: 3
