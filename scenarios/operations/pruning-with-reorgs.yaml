name: under proof of stake only finalized history is pruned, and abandoned branches go with it
network:
  consensus: pos
  validators: 3
  blockTime: 500ms
  epochLength: 4
  nodes:
    v1: { history: { state: 8 } }
    v2: { history: { state: 8, blocks: 16 } }
steps:
  - load: { kind: erc20, tps: 4 }
  - wait: { blocks: 5 }
  - reorg: 3
  - expect: { finalized: 28, within: 60s }
  - rpc: { on: v2, method: eth_getBlockReceipts, params: ["0x2"], error: 4444, within: 10s }
