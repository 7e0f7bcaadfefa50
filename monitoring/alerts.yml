# For chainquake's nodes and its gateway. Each network needs a job of its own.
groups:
  - name: chainquake
    rules:
      - alert: ChainStalled
        expr: min by (job) (chainquake_head_overdue) == 1
        for: 10s
        labels: { severity: critical }
        annotations:
          summary: No node of {{ $labels.job }} has had a new block for ten block periods.
      - alert: FinalityStalled
        expr: max by (job) (chainquake_head_block) - max by (job) (chainquake_finalized_block) > 128
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.job }} has {{ $value }} blocks that are not finalized."
      - alert: NodeDown
        expr: up{job=~"chainquake.*"} == 0
        for: 30s
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} does not answer a scrape."
      - alert: NodeBehind
        expr: max by (job) (chainquake_head_block) - on (job) group_right chainquake_head_block > 10
        for: 30s
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} is {{ $value }} blocks behind the others."
      - alert: NodeWithoutPeers
        expr: chainquake_peers == 0 and chainquake_ready == 0
        for: 30s
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} has no peers."
      - alert: SyncStarved
        expr: chainquake_sync_starved == 1
        for: 30s
        labels: { severity: warning }
        annotations:
          summary: The peers of {{ $labels.instance }} have all pruned the block that it needs next.
      - alert: ProposalsMissed
        expr: max by (job) (sum by (job, instance) (increase(chainquake_qbft_missed_proposals_total[5m]))) > 3
        labels: { severity: warning }
        annotations:
          summary: Proposers of {{ $labels.job }} keep missing their turns.
      - alert: DeepReorg
        expr: >-
          increase(chainquake_reorg_depth_blocks_count[5m])
          > ignoring (le) increase(chainquake_reorg_depth_blocks_bucket{le=~"4|4.0"}[5m])
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} has left more than four blocks at once."
      - alert: ListenersDropped
        expr: increase(chainquake_rpc_listeners_lagged_total[5m]) > 0
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} has ended a filter or a subscription that fell behind."
      - alert: RpcSlow
        expr: histogram_quantile(0.95, sum by (job, instance, le) (rate(chainquake_rpc_duration_seconds_bucket[1m]))) > 1
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: One call in twenty to {{ $labels.instance }} takes over a second.
      - alert: GatewayWithoutNodes
        expr: chainquake_gateway_usable_nodes == 0
        for: 10s
        labels: { severity: critical }
        annotations:
          summary: Every node behind the gateway of {{ $labels.job }} is failing or too far behind.
