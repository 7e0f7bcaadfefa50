import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { mergeRuns } from '../../reports/record/merge.ts'
import type { RunRecord } from '../../reports/record/run-record.ts'
import { unpackShards } from '../../reports/record/shard-line.ts'
import { publishMerged } from './publish.ts'
import type { RunFolder } from './run-folder.ts'

/** Fills `folder` with one report of the shards whose last lines are in `log`. With one missing it is never a pass. */
export async function collectShards(log: string, folder: RunFolder): Promise<RunRecord> {
  const scratch = mkdtempSync(join(tmpdir(), 'chainquake-shards-'))
  try {
    return await publishMerged(folder, mergeRuns(unpackShards(log, scratch)))
  } finally {
    rmSync(scratch, { recursive: true, force: true })
  }
}
