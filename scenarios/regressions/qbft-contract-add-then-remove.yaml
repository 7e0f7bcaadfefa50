name: a sixth validator is added to the contract and removed again
description: GoQuorum (bug 1728) halted after this.
network: { validators: 5, blockTime: 500ms, validatorSelection: contract, epochLength: 4 }
steps:
  - join: { name: v5, role: validator }
  - expect: { validators: 6, within: 60s }
  - wait: { blocks: 6 }
  - leave: v5
  - expect: { validators: 5, within: 60s }
  - expect: { progress: 8, within: 30s }
