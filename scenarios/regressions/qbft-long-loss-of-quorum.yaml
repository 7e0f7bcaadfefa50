name: the chain resumes promptly after half an hour without a quorum
description: >-
  A doubling round timer delayed recovery by many minutes in Polygon Edge (bug 248), and a cap on it overflowed near
  round 33 in GoQuorum (bug 1664). The validators here also go down at different times, so that their rounds differ.
network: { validators: 4, blockTime: 500ms }
steps:
  - wait: { blocks: 2 }
  - crash: [v2, v3]
  - expect: { stalled: 15m }
  - crash: v1
  - expect: { stalled: 15m }
  - restart: [v1, v2]
  - expect: { progress: 3, within: 30s }
