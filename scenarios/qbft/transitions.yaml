name: transitions change the pace, the reward and the way validators are chosen
network:
  validators: 4
  blockTime: 1s
  transitions:
    - { block: 3, blockTime: 250ms, blockReward: 1 ether }
    - { block: 6, validators: [v0, v1, v2] }
    - { block: 9, validatorSelection: contract, beneficiary: 0x000000000000000000000000000000000000beef }
    - { block: 13, validatorSelection: votes, validators: [v1, v2, v3], beneficiary: proposer }
steps:
  - expect: { height: 15, within: 60s }
  - expect: { validators: [v1, v2, v3] }
  - rpc:
      on: all
      method: eth_getBalance
      params: [0x000000000000000000000000000000000000beef, latest]
      result: 4000000000000000000
