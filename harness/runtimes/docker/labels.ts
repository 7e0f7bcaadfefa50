import { randomBytes } from 'node:crypto'
import { currentOwner } from '../live/owner.ts'

/** On every container, network and volume of ours. */
export const RUN_LABEL = 'chainquake.run'
export const OWNER_LABEL = 'chainquake.owner'
/** On the volumes that are meant to outlast their owner. */
export const STORE_LABEL = 'chainquake.store'
export const NODE_LABEL = 'chainquake.node'
/** In a swarm: an image that every host had, with which they can be reached again. */
export const IMAGE_LABEL = 'chainquake.image'
/** In a swarm: the ids of the hosts that a run may have left things on. */
export const HOSTS_LABEL = 'chainquake.hosts'

export type Labels = Record<string, string>

/** What tells the things of one run from all others. Their names begin with its `name`. */
export function newRun(): { id: string; name: string; labels: Labels } {
  const id = randomBytes(6).toString('hex')
  return { id, name: `chainquake-${id}`, labels: { [RUN_LABEL]: id, [OWNER_LABEL]: currentOwner() } }
}
