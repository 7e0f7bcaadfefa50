import { z } from 'zod'
import { BLOCKS_PER_FILE_MAX, ERA_FORMATS } from '../../base/era/format.ts'
import { InputError } from '../../base/errors.ts'
import { exportChain } from '../client/chain/export.ts'
import type { ChainReader } from '../client/chain/types.ts'
import type { Disk } from '../client/host/host.ts'
import { ERROR_CODE, RpcError } from '../client/rpc/errors.ts'
import { method } from '../client/rpc/params.ts'
import type { RpcMethods } from '../client/rpc/types.ts'
import { saveSnapshot } from '../client/snapshot/save.ts'

const height = z.int().min(0).optional()
const exportOptions = z.object({
  format: z.enum(ERA_FORMATS).optional(),
  from: height,
  to: height,
  blocksPerFile: z.int().min(1).max(BLOCKS_PER_FILE_MAX).optional(),
})

/** What a running node has saved: its files in base64, and its newest block. */
export interface SavedFiles {
  files: Record<string, string>
  number: number
}

export function savingMethods(disk: Disk, chain: () => ChainReader): RpcMethods {
  function gathering(save: (write: (name: string, content: Uint8Array) => void) => number): SavedFiles {
    const files: SavedFiles['files'] = {}
    try {
      const number = save((name, content) => {
        files[name] = Buffer.from(content).toString('base64')
      })
      return { files, number }
    } catch (error) {
      throw error instanceof InputError ? new RpcError(ERROR_CODE.refused, error.message) : error
    }
  }

  return {
    test_saveSnapshot: method([], () => gathering((write) => saveSnapshot(disk, write).block.number)),
    test_exportArchives: method([exportOptions], (options) =>
      gathering((write) => {
        const files = [...exportChain(chain(), options)]
        for (const { name, parts } of files) write(name, Buffer.concat(parts))
        return files.at(-1)?.to ?? 0
      }),
    ),
  }
}
