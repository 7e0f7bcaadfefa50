name: the repro of witness-omits-sibling
description: Found and shrunk by the fuzzer. With that mutant it is caught by witness-completeness.
seed: 840269740
network:
  consensus: pos
  validators: 1
  epochLength: 2
steps:
  - load: { kind: mixed, count: 27 }
