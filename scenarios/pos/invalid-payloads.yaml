name: a corrupted payload is refused, and leaves no trace
network: { consensus: pos, validators: 2, epochLength: 4 }
steps:
  - load: { kind: storage, tps: 5 }
  - wait: { blocks: 2 }
  - invalidPayload: stateRoot
  - invalidPayload: receiptsRoot
  - wait: { blocks: 1 }
  - invalidPayload: blockHash
  - invalidPayload: transactions
  - wait: { blocks: 1 }
  - invalidPayload: withdrawals
  - invalidPayload: requests
