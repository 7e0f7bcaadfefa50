import type { Probe } from './probe.ts'
import { resourcesProbe } from './resources.ts'
import { servedChainProbe } from './served-chain.ts'

export const PROBES: Probe[] = [servedChainProbe, resourcesProbe]
