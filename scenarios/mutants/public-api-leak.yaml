name: the repro of public-api-leak
description: Found and shrunk by the fuzzer. With that mutant it is caught by rpc-exposure.
seed: 474344927
network:
  consensus: qbft
  validators: 1
  maxRequestTimeout: 2s
  epochLength: 2
  publicNodes: 1
steps: []
