import { currentOwner } from '../live/owner.ts'

/** On every container, network and volume of ours. */
export const RUN_LABEL = 'chainquake.run'
export const OWNER_LABEL = 'chainquake.owner'
/** On the volumes that are meant to outlast their owner. */
export const STORE_LABEL = 'chainquake.store'
export const NODE_LABEL = 'chainquake.node'

export type Labels = Record<string, string>

export function labelsOf(runId: string): Labels {
  return { [RUN_LABEL]: runId, [OWNER_LABEL]: currentOwner() }
}
