import { randomUUID } from 'node:crypto'
import { join } from 'node:path'
import { z } from 'zod'
import { createRandom } from '../../../base/random.ts'
import { method } from '../rpc/params.ts'
import type { RpcMethods } from '../rpc/types.ts'
import { createBufferedDisk } from './disk/buffered-disk.ts'
import { type Claim, claimDataFolder } from './disk/data-folder.ts'
import { openLmdbStore } from './disk/lmdb-store.ts'
import type { Disk, Host } from './host.ts'
import { createRlpxNetwork, type RlpxNetwork, type RlpxOptions } from './rlpx/network.ts'
import type { Surroundings } from './run-program.ts'

// The parts of a `Host` on a real machine. Each is closed again when the program stops.

const DATABASE_FILE = 'chain.mdb'

export async function openDisk(folder: string, claim: Claim, { tasks, log, onStop }: Surroundings): Promise<Disk> {
  const lock = await claimDataFolder(folder, claim)
  onStop(() => lock.release())
  const disk = createBufferedDisk(openLmdbStore(join(folder, DATABASE_FILE)), { spawn: tasks.spawn, log })
  onStop(() => {
    tasks.halt()
    return disk.close()
  })
  return disk
}

export async function openPeers(
  options: Omit<RlpxOptions, 'run' | 'log'>,
  { tasks, log, onStop }: Surroundings,
): Promise<RlpxNetwork> {
  const network = await createRlpxNetwork({ ...options, run: tasks.spawn, log })
  onStop(() => network.close())
  return network
}

export function realHost(parts: Pick<Host, 'disk' | 'network' | 'emit'>, { tasks, log }: Surroundings): Host {
  return {
    ...parts,
    clock: tasks.clock,
    spawn: tasks.spawn,
    yield: tasks.yield,
    random: createRandom(randomUUID()),
    log,
  }
}

export function clockMethods({ tasks, log }: Surroundings): RpcMethods {
  return {
    test_setClockSkew: method([z.int()], (skewMs) => {
      tasks.setClockSkew(skewMs)
      log('info', 'set the clock skew', { skewMs })
      return true
    }),
  }
}
