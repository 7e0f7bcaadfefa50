import { execFileSync, spawnSync } from 'node:child_process'
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it } from 'vitest'
import { parse } from 'yaml'
import { PACKAGE_ROOT } from '../../base/package.ts'
import { describeUnless } from '../needs.ts'
import { launch } from '../nodes/client/host/node-process.ts'
import { eventually, workplace } from '../workplace.ts'

const ALERTS = join(PACKAGE_ROOT, 'monitoring/alerts.yml')
const rules = parse(readFileSync(ALERTS, 'utf8')).groups.flatMap((group) => group.rules)
const { panels } = JSON.parse(readFileSync(join(PACKAGE_ROOT, 'monitoring/dashboard.json'), 'utf8'))
const promtool = (...args) => execFileSync('promtool', args, { encoding: 'utf8' })

describeUnless(spawnSync('promtool', ['--version']).error && 'Prometheus is not installed', 'with Prometheus', () => {
  it('each alert fires on series that show its trouble', () => {
    const { at } = workplace()
    const troubles = {
      ChainStalled: { head_overdue: '1+0x20' },
      FinalityStalled: { head_block: '200+1x20', finalized_block: '1+0x20' },
      NodeDown: { '@up': '0+0x20' },
      NodeBehind: { head_block: '1+0x20', 'head_block{instance="b",job="chainquake"}': '50+1x20' },
      NodeWithoutPeers: { peers: '0+0x20', ready: '0+0x20' },
      SyncStarved: { sync_starved: '1+0x20' },
      ProposalsMissed: { qbft_missed_proposals_total: '0+1x20' },
      DeepReorg: {
        reorg_depth_blocks_count: '0+1x20',
        'reorg_depth_blocks_bucket{instance="a",job="chainquake",le="4"}': '0+0x20',
      },
      ListenersDropped: { rpc_listeners_lagged_total: '0+1x20' },
      RpcSlow: {
        'rpc_duration_seconds_bucket{le="2.5"}': '0+1x20',
        'rpc_duration_seconds_bucket{le="+Inf"}': '0+1x20',
      },
      GatewayWithoutNodes: { gateway_usable_nodes: '0+0x20' },
    }
    const seriesOf = (name) =>
      `chainquake_${name}${name.includes('{') ? '' : '{instance="a",job="chainquake"}'}`.replace('chainquake_@', '')
    const tests = rules.map(({ alert }) => ({
      interval: '10s',
      input_series: Object.entries(troubles[alert]).map(([name, values]) => ({ series: seriesOf(name), values })),
      promql_expr_test: [
        {
          expr: 'count by (alertname) (ALERTS{alertstate="firing"})',
          eval_time: '3m',
          exp_samples: [{ labels: `{alertname="${alert}"}`, value: 1 }],
        },
      ],
    }))
    writeFileSync(at('tests.yml'), JSON.stringify({ rule_files: [ALERTS], evaluation_interval: '10s', tests }))
    expect(promtool('test', 'rules', at('tests.yml'))).toContain('SUCCESS')
  })

  it('the config that `up` writes scrapes a devnet, feeds the dashboard, and fires the alert when it stalls', async () => {
    const { at, ok, json } = workplace({
      'net.yaml': 'network: { validators: 2, blockTime: 500ms, gateway: true }\nsteps: []',
    })
    const { prometheus, nodes } = await json('up', 'net.yaml', '--runtime', 'process')
    expect(promtool('check', 'config', prometheus)).toContain(`${rules.length} rules found`)
    const flags = [
      `--config.file=${prometheus}`,
      `--storage.tsdb.path=${at('tsdb')}`,
      '--web.listen-address=127.0.0.1:0',
    ]
    const server = launch(['prometheus', ...flags])
    const [, address] = await server.until(() => /Listening on" address=(\S+)/.exec(server.lines.stderr.join('\n')))
    async function query(query) {
      const response = await fetch(`http://${address}/api/v1/query?${new URLSearchParams({ query })}`)
      return (await response.json()).data.result.map(({ metric }) => metric)
    }
    const firing = async () => (await query('ALERTS{alertstate="firing"}')).map(({ alertname }) => alertname)
    const ready = async () => (await fetch(nodes[0].metricsUrl.replace('metrics', 'ready'))).status

    await ok('do', '[join: { name: f0, role: follower }, load: { kind: reads, count: 12 }, stopLoad]')
    await eventually(async () => expect(await query('up == 1')).toHaveLength(4))
    for (const { expr } of panels.flatMap(({ targets }) => targets))
      await eventually(async () =>
        expect(await query(expr.replaceAll('$job', 'chainquake-default')), expr).not.toEqual([]),
      )
    for (const [name] of rules.flatMap(({ expr }) => [...expr.matchAll(/chainquake_\w+/g)]))
      expect(await query(name), name).not.toEqual([])
    expect([await firing(), await ready()]).toEqual([[], 200])

    await ok('do', 'crash: v1')
    await eventually(async () => expect(await firing()).toContain('ChainStalled'))
    expect(await ready()).toBe(503)
  })
})
