name: the repro of cache-guard-dropped
description: Found and shrunk by the fuzzer. With that mutant it is caught by cache-guard.
seed: 1039360819
network:
  consensus: pos
  validators: 2
  epochLength: 4
steps:
  - load: { count: 1 }
