import { messageOf } from '../../base/errors.ts'
import type { RunRecord } from '../../reports/record/run-record.ts'
import { hasShardLine } from '../../reports/record/shard-line.ts'
import { isPullAllowed } from '../runtimes/docker/image/base.ts'
import { provideImage } from '../runtimes/docker/image/client-image.ts'
import { CLI_IN_IMAGE } from '../runtimes/docker/image/contents.ts'
import { runSwarmJob } from '../runtimes/swarm/job.ts'
import { connectManager, listHosts } from '../runtimes/swarm/manager.ts'
import { collectShards } from '../suite/collect-shards.ts'
import { stamped } from '../suite/publish.ts'
import type { RunFolder } from '../suite/run-folder.ts'
import { INDEX_VARIABLE } from './job-shard.ts'

const LAST_LINES = 5

interface SwarmCampaign {
  /** Of `fuzz`, the same for every shard. */
  flags: Record<string, string | number | undefined>
  /** By default one for each host. */
  shards?: number
  runs?: number
  image?: string
  folder: RunFolder
  signal: AbortSignal
  say(lines: string[]): void
}

export async function runOnSwarm({
  flags,
  shards,
  runs,
  image: ready,
  folder,
  signal,
  say,
}: SwarmCampaign): Promise<RunRecord> {
  folder.writeReport(stamped({ verdict: 'inconclusive', scenarios: [] }))
  const mayPull = isPullAllowed()
  const engine = await connectManager()
  const image = await provideImage(engine, { ready, mayPull, isForCampaigns: true, signal })
  const count = Math.min(shards ?? (await listHosts(engine.docker)).length, runs ?? Number.POSITIVE_INFINITY)
  const args = Object.entries(flags).flatMap(([name, value]) => (value === undefined ? [] : `--${name}=${value}`))
  let log = ''
  await runSwarmJob(engine.docker, {
    image,
    trial: ['node', CLI_IN_IMAGE, '--version'],
    command: ['node', CLI_IN_IMAGE, 'fuzz', ...args, `--job-shards=${count}`, '--out=/data/run'],
    count,
    indexVariable: INDEX_VARIABLE,
    signal,
    onEnd(index, { host, fate, output }) {
      log += `${output}\n`
      const shard = `shard ${index + 1}/${count}${host ? ` on ${host}` : ''}`
      const lastLines = output.split('\n').filter(Boolean).slice(-LAST_LINES)
      say(
        hasShardLine(output)
          ? [`${shard} has reported`]
          : [`${shard} died: ${fate}`, ...lastLines.map((line) => `  ${line}`)],
      )
    },
  }).catch((error) => {
    // What has come back is kept, and the shards that have not make it inconclusive.
    if (!log) throw error
    say([messageOf(error)])
  })
  return collectShards(log, folder)
}
