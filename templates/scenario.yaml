# yaml-language-server: $schema=SCHEMA
# That line gives an editor completion. `chainquake list steps` shows all that a scenario can do.
name: a cut-off validator catches up

network:
  consensus: qbft # or pos
  validators: 4 # v0 to v3, of which three are a quorum
  blockTime: 500ms

steps:
  # Transactions go on in the background until the end.
  - load: { kind: mixed, tps: 10 }
  - wait: { blocks: 3 }
  - partition: [[v0, v1, v2], [v3]]
  # Cut off v2 as well, and this fails, with the votes that are missing.
  - expect: { progress: 3, on: v0, within: 30s }
  - heal
  - expect: { converged: true, within: 30s }

# At the end every fault is undone, and every check that applies is run: see `chainquake list checks`.
