import type { Hex } from '../../base/hex.ts'
import { Conditions } from '../history/conditions.ts'
import type { Entry, EntryOf, Fact } from '../history/entries.ts'
import { History } from '../history/history.ts'

/** In entries, with each transaction of a block counted as one more. */
const RECENT_WEIGHT = 5000

/** A history that can forget. It is enough for steps and for explaining a stall, but no longer for checks. */
export class RecentHistory extends History {
  readonly #recentWeight: number
  #lookUps = new History()
  #weightSinceTrim = 0

  constructor(recentWeight = RECENT_WEIGHT) {
    super()
    this.#recentWeight = recentWeight
  }

  override append(entry: Entry): void {
    this.entries.push(entry)
    this.#lookUps.append(entry)
    this.#weightSinceTrim += weightOf(entry)
  }

  override all<Type extends Fact['type']>(type: Type): readonly EntryOf<Type>[] {
    return this.#lookUps.all(type)
  }

  override block(hash: Hex): EntryOf<'block'> | undefined {
    return this.#lookUps.block(hash)
  }

  get isWorthTrimming(): boolean {
    return this.#weightSinceTrim > this.#recentWeight
  }

  /** Keeps the recent entries, those that made the nodes and links what they are, and where each node last stood. */
  trim(): void {
    const top = this.all('block').reduce((highest, { block }) => Math.max(highest, Number(block.number)), 0)
    const subjectsSeen = new Set<string>()
    let weight = 0
    const kept = this.entries.toReversed().filter((entry) => {
      const subject = subjectOf(entry, top)
      const isLastWord = subject !== undefined && !subjectsSeen.has(subject)
      if (subject !== undefined) subjectsSeen.add(subject)
      weight += weightOf(entry)
      return weight <= this.#recentWeight || isLastWord || isLasting(entry)
    })
    this.entries.length = 0
    this.#lookUps = new History()
    for (const entry of kept.reverse()) this.append(entry)
    this.#weightSinceTrim = 0
  }
}

function weightOf(entry: Entry): number {
  return entry.type === 'block' ? 1 + entry.block.transactions.length : 1
}

function isLasting(entry: Entry): boolean {
  return entry.type === 'run' || entry.type === 'node' || Conditions.isChangedBy(entry)
}

/** What an entry speaks of, where the last word on that must stay however old it is. */
function subjectOf(entry: Entry, top: number): string | undefined {
  if (entry.type === 'block') return Number(entry.block.number) === top ? 'top block' : undefined
  if (entry.type === 'commit' || entry.type === 'status') return `${entry.type} ${entry.node}`
  return entry.type === 'event' && entry.event.type === 'round' ? `round ${entry.node}` : undefined
}
