import type { Scenario } from '../scenario/scenario.ts'
import { exposureProbe } from './exposure.ts'
import { otherBalancesProbe, otherWitnessesProbe } from './other-clients.ts'
import { pastProbe } from './past.ts'
import type { Probe } from './probe.ts'
import { resourcesProbe } from './resources.ts'
import { servedChainProbe } from './served-chain.ts'

const PROBES: Probe[] = [
  servedChainProbe,
  resourcesProbe,
  otherWitnessesProbe,
  otherBalancesProbe,
  pastProbe,
  exposureProbe,
]

export function probesFor({ checks }: Scenario): Probe[] {
  return PROBES.filter(({ check }) => checks[check] !== false)
}
