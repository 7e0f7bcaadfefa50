import { sourceOfBytes } from '../../../base/era/format.ts'
import { VERSION } from '../../../base/package.ts'
import type { SavedData } from '../../../nodes/adapters/adapter.ts'
import type { startClient } from '../../../nodes/client/client.ts'
import type { Host } from '../../../nodes/client/host/host.ts'
import { createMonitor } from '../../../nodes/client/monitor/monitor.ts'
import { fromArchives, fromSnapshot, type Origin } from '../../../nodes/client/origin.ts'
import { MANIFEST_FILE } from '../../../nodes/client/snapshot/manifest.ts'
import type { NetworkPlan, NodePlan } from '../../network/plan.ts'
import type { SimProgram } from './node.ts'
import { startWithBeacon } from './with-beacon.ts'

export const CLIENT_VERSION = `chainquake/v${VERSION}/sim`

/** What a node's machine runs at each boot. */
export function programOf({ genesis, beacon }: NetworkPlan, node: NodePlan, start: typeof startClient) {
  const { role, key, retention, relaysVotes, origin } = node
  const validatorKey = role === 'validator' ? key.privateKey : undefined
  return async (host: Host): Promise<SimProgram> => {
    const monitor = createMonitor()
    const origins = origin && [originOf(origin)]
    const config = {
      genesis,
      clientVersion: CLIENT_VERSION,
      retention,
      relaysVotes,
      isPublic: role === 'public',
      origins,
      monitor,
    }
    const program = await (beacon
      ? startWithBeacon(host, { config: beacon, genesis, validatorKey, startClient: (own) => start(own, config) })
      : start(host, { ...config, validatorKey }))
    return { ...program, monitor }
  }
}

function originOf({ kind, files }: SavedData): Origin {
  if (kind === 'archive')
    return fromArchives((work) => work(Object.entries(files).map(([name, bytes]) => sourceOfBytes(name, bytes))))
  const read = (name: string) => files[name] ?? new Uint8Array()
  return fromSnapshot(
    { name: 'that it was given', read, manifest: () => JSON.parse(new TextDecoder().decode(read(MANIFEST_FILE))) },
    {},
  )
}
