name: a contract changes the validators at the next epoch, for its admin alone
network: { validators: 4, blockTime: 500ms, validatorSelection: contract, epochLength: 5 }
steps:
  # addValidator(0x…dead), from someone who is not the admin
  - send:
      from: $account0
      to: 0x0000000000000000000000000000000000001001
      data: 0x4d238c8e000000000000000000000000000000000000000000000000000000000000dead
      gas: 200000
      status: reverted
  - rpc: { method: qbft_proposeValidatorVote, params: [$v0, false], error: -32604 }
  - join: { name: v4, role: validator }
  - expect: { validators: 5, within: 60s }
  - leave: v1
  - expect: { validators: [v0, v2, v3, v4], within: 60s }
  - expect: { progress: 3, within: 30s }
