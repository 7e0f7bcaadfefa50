import type { Findings } from '../../checks/check.ts'
import type { Entry } from '../../history/entries.ts'
import type { NetworkFacts } from '../survey.ts'

export interface Scope extends NetworkFacts {
  /** The check was of a range in the past, so the heads were not watched. */
  isHistoric: boolean
}

interface Judge {
  see(entry: Entry): Promise<void> | void
  end?(): void
}

/** A function of the history like any check, but of one entry at a time, since a network can be followed for days. */
export interface RemoteCheck {
  name: string
  summary: string
  unit: string
  start(scope: Scope, findings: Findings): Judge
}
