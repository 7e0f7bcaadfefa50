export const REPRO_FILE = 'repro.yaml'

/** What `chainquake fuzz` did. The report's scenarios hold the shrunk case, if it found one. */
export interface Campaign {
  consensus: string
  seed: number
  mutant?: string
  /** How many cases ended in each verdict. The runs of the shrinking are not among them. */
  runs: { pass: number; fail: number; inconclusive: number }
  /** The numbers of the cases that were under way when the search ended. Nothing is known of them. */
  unfinished: number[]
  searchMs: number
  blocks: number
  transactions: number
  /** By check, over all cases. */
  examined: Record<string, number>
  /** By situation: in how many runs it arose, how often in all, and its greatest size where it has one. */
  reached: Record<string, { runs: number; count: number; most?: number }>
  /** Ctrl-C came before the runs or the time were used up. */
  isInterrupted?: boolean
  finding?: {
    /** Counts from 1. */
    case: number
    /** The check, or else the step, that objects. */
    cause: string
    /** Within the run folder. */
    file: string
    stepsDrawn: number
    steps: number
    shrinkRuns: number
    shrinkMs: number
  }
}

export function runCountOf({ runs }: Campaign): number {
  return runs.pass + runs.fail + runs.inconclusive
}

export function addReach(
  campaign: Campaign,
  situation: string,
  { runs, count, most }: Campaign['reached'][string],
): void {
  const before = campaign.reached[situation] ?? { runs: 0, count: 0 }
  campaign.reached[situation] = {
    runs: before.runs + runs,
    count: before.count + count,
    most: most === undefined ? before.most : Math.max(most, before.most ?? 0),
  }
}
