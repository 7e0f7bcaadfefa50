import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { gunzipSync, gzipSync } from 'node:zlib'
import { z } from 'zod'
import { REPRO_FILE } from '../campaign.ts'
import { REPORT_FILE, type Report } from '../report.ts'
import { scenarioTextOf } from './evidence.ts'

// A shard in a cluster has no folder that outlasts it, so it ends its log with a line that holds its report and its
// repro. The digit is the version of that line's format.

const MARK = 'chainquake-shard-1'
const LINE = new RegExp(`${MARK} ([\\w+/=]+)`, 'g')
const BYTES_MAX = 16 * 1024 * 1024

const content = z.object({ report: z.looseObject({}), repro: z.string().optional() })

export function shardLineOf(report: Report, runFolder: string): string {
  const [result] = report.scenarios
  const scenarios = report.scenarios.map((each) => ({ ...each, folder: undefined }))
  const repro = result && scenarioTextOf({ result, runFolder })
  return `${MARK} ${gzipSync(JSON.stringify({ report: { ...report, scenarios }, repro })).toString('base64')}`
}

export function hasShardLine(log: string): boolean {
  return [...log.matchAll(LINE)].some(([, packed = '']) => unpacked(packed))
}

/** Makes a run folder within `parent` of each such line, and gives their paths. A damaged line counts as none. */
export function unpackShards(log: string, parent: string): string[] {
  return [...new Set([...log.matchAll(LINE)].map(([, packed = '']) => packed))].flatMap((packed, index) => {
    const shard = unpacked(packed)
    if (!shard) return []
    const folder = join(parent, `shard-line-${index + 1}`)
    mkdirSync(folder, { recursive: true })
    writeFileSync(join(folder, REPORT_FILE), JSON.stringify(shard.report))
    if (shard.repro) writeFileSync(join(folder, REPRO_FILE), `${shard.repro}\n`)
    return [folder]
  })
}

function unpacked(packed: string) {
  try {
    return content.parse(JSON.parse(`${gunzipSync(Buffer.from(packed, 'base64'), { maxOutputLength: BYTES_MAX })}`))
  } catch {
    return undefined
  }
}
