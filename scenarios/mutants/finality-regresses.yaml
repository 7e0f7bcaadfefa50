name: the repro of finality-regresses
description: Found and shrunk by the fuzzer. With that mutant it is caught by finality.
seed: 103459632
network:
  consensus: pos
  validators: 1
  epochLength: 4
steps:
  - staleFinality
