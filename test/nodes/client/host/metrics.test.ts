import { expect, it } from 'vitest'
import { built, launch } from './node-process.ts'

// In a process of its own, because the collectors of process metrics cannot be stopped.
it('counts events, and names a port that is in use', async () => {
  const script = `import { serveMetrics } from ${built('host/metrics.js')}
    const metrics = await serveMetrics({ bindAddress: '127.0.0.1', port: 0 })
    const { observe } = metrics.monitor
    observe({ type: 'head', number: 8 })
    for (const round of [0, 1, 2]) observe({ type: 'round', round })
    for (const type of ['pool-added', 'pool-added', 'pool-evicted', 'listener-lagged']) observe({ type })
    for (const [hits, misses] of [[0, 0], [1, 2], [5, 0]]) observe({ type: 'cache-payload-ended', hits, misses })
    for (const path of ['health', 'ready']) {
      const response = await fetch('http://127.0.0.1:' + metrics.port + '/' + path)
      console.log(response.status, await response.text())
    }
    console.log(await (await fetch('http://127.0.0.1:' + metrics.port)).text())
    await serveMetrics({ bindAddress: '127.0.0.1', port: metrics.port }).catch((error) => console.error(String(error)))
    await metrics.close()`
  const { ended, lines } = launch([process.execPath, '--input-type=module', '-e', script])
  expect(await ended).toBe(0)
  expect(lines.stdout).toEqual(
    expect.arrayContaining([
      '200 alive',
      '503 not ready: it is starting',
      'chainquake_blocks_imported_total 1',
      'chainquake_qbft_round 2',
      'chainquake_qbft_round_changes_total 2',
      'chainquake_pool_added_total 2',
      'chainquake_pool_evicted_total 1',
      'chainquake_rpc_listeners_lagged_total 1',
      'chainquake_cache_hits_total 6',
      'chainquake_cache_misses_total 2',
      'chainquake_cache_hit_ratio 0.75',
    ]),
  )
  expect(lines.stderr.join()).toMatch(/^InputError: cannot serve metrics on 127\.0\.0\.1:\d+: the port is in use$/)
})
