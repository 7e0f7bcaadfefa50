name: the repro of listener-unbounded
description: Found and shrunk by the fuzzer. With that mutant it is caught by bounded-resources.
seed: 1039360819
network:
  consensus: pos
  validators: 1
  epochLength: 4
steps: []
