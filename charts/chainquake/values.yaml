# Of `chainquake image`, or for a campaign `chainquake image --campaign`, pushed to where the cluster can pull it.
image: chainquake:local
imagePullPolicy: IfNotPresent
imagePullSecrets: []
nodeSelector: {}
tolerations: []

devnet:
  # `chainquake helm values` writes genesis and groups, and under proof of stake beacon and jwtSecret.
  groups: []
  # Of nodes that are not public.
  namespaces: [eth, net, web3, debug]
  storage: { size: 2Gi, className: "" }
  # Of each container.
  resources:
    requests: { cpu: 100m, memory: 256Mi }
    limits: { cpu: "1", memory: 1Gi }
  # With required, each validator needs a machine of its own.
  antiAffinity: preferred
  # Keeps other releases, whose keys are the same, from the peer ports.
  networkPolicy: true
  serviceMonitor: { enabled: false, interval: 15s, labels: {} }

campaign:
  enabled: false
  shards: 4
  # By default qbft, or the mutant's own.
  consensus: ""
  seed: 1
  # Over all shards. Give this, the time, or both.
  runs: 0
  # Of the search, such as 1h.
  time: ""
  mutant: ""
  # Cases at once in each shard.
  jobs: 1
  resources:
    requests: { cpu: "1", memory: 1Gi }
    limits: { cpu: "1", memory: 2Gi }
