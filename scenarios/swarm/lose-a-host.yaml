name: a network outlasts the loss of a host, for a while and for good
description: For a swarm of two hosts or more. On two, the chain stalls until the host is back.
network: { validators: 4, blockTime: 500ms, maxRequestTimeout: 4s }
steps:
  - load: { tps: 4 }
  - wait: { blocks: 3 }
  - loseHost: v1
  - wait: 2s
  - restart: down
  - expect: { progress: 3 }
  - stopLoad
  - loseHost: { of: v1, forGood: true }
  - restart: down
  - expect: { progress: 3 }
