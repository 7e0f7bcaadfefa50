name: no read through the gateway fails while the nodes behind it crash
network: { validators: 1, publicNodes: 3, blockTime: 500ms, gateway: true }
steps:
  - load: { tps: 2, via: v0 }
  - load: { kind: reads, tps: 20 }
  - wait: { blocks: 3 }
  - crash: [p0, p1]
  - wait: { blocks: 6 }
  - restart: down
  - expect: { metric: chainquake_gateway_usable_nodes, atLeast: 3, within: 30s }
  - crash: [p1, p2]
  - wait: { blocks: 6 }
  - stopLoad
  - expect: { reads: { failed: 0 } }
  - expect: { metric: chainquake_gateway_usable_nodes, atMost: 1 }
