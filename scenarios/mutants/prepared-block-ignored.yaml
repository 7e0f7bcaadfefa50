name: the repro of prepared-block-ignored
description: Found and shrunk by the fuzzer. With that mutant it is caught by agreement.
seed: 1508767308
network:
  consensus: qbft
  validators: 2
  maxRequestTimeout: 4s
steps:
  - waitFor: { moment: commit, within: 40ms, optional: true }
  - crash: [v1]
  - wait: 2s
