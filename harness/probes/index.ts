import type { Scenario } from '../scenario/scenario.ts'
import { otherBalancesProbe, otherWitnessesProbe } from './other-clients.ts'
import type { Probe } from './probe.ts'
import { resourcesProbe } from './resources.ts'
import { servedChainProbe } from './served-chain.ts'

const PROBES: Probe[] = [servedChainProbe, resourcesProbe, otherWitnessesProbe, otherBalancesProbe]

export function probesFor({ checks }: Scenario): Probe[] {
  return PROBES.filter(({ check }) => checks[check] !== false)
}
