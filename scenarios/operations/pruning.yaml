name: nodes keep a window of history, through a crash, and say what they have pruned
network:
  validators: 4
  followers: 1
  blockTime: 250ms
  nodes:
    v1: { history: { state: 8 } }
    f0: { history: { state: 8, blocks: 24 } }
steps:
  - load: { kind: mixed, tps: 4 }
  - wait: { blocks: 30 }
  - crash: [v1, f0]
  - restart: down
  - wait: { blocks: 20 }
  - rpc: { on: f0, method: eth_getBlockByNumber, params: ["0x1", false], error: 4444, within: 10s }
  - rpc: { on: f0, method: eth_getHeaderByNumber, params: ["0x1"], result: { number: "0x1" } }
  - rpc: { on: v1, method: eth_getBalance, params: [$v0, "0x1"], error: 4444 }
  - rpc: { on: v1, method: eth_getBlockByNumber, params: ["0x1", false], result: { number: "0x1" } }
