import type { Hex } from '../../base/hex.ts'
import type { Conditions } from '../history/conditions.ts'
import type { History } from '../history/history.ts'
import { qbftSettingsAt, quorumOf } from '../verify/qbft-schedule.ts'
import { healthOf } from './health.ts'
import { slotBoundMs } from './pos-promise.ts'

// When progress is promised, and how soon. What holds for proof of stake alone is in pos-promise.ts.

/** For dialling again, finding out who is ahead, and fetching blocks. */
const RECONNECTION_MS = 10_000
/** The round under way, the shorter rounds before the timer reaches its cap, and the round that succeeds. */
const SPARE_ROUNDS = 3
/** Peers accept a timestamp one second ahead, and rounding to whole seconds takes half of that. */
const SKEW_TOLERATED_MS = 250
/** A round is four trips and as many syncs. At this share of the cap each, they fill half of it. */
const DELAY_SHARE_OF_CAP = 16
/** How far a node may be past the last block that it was seen to have. */
const UNSEEN_BLOCKS = 2

/** The longest wait for the block after `height`: its period, and a full round for each proposer that may be missing. */
export function progressBoundMs(history: History, height: number): number {
  if (history.beacon) return slotBoundMs(history, history.beacon) + RECONNECTION_MS
  const settings = [height, height + 1, height + 2].map((number) => qbftSettingsAt(history.genesis, number))
  const count = history.all('node').filter((node) => node.address).length
  const rounds = count - quorumOf(count) + SPARE_ROUNDS
  const waitsMs = settings.map(
    (each) => Math.max(each.blockPeriodMs, each.emptyBlockPeriodMs) + rounds * each.maxRequestTimeoutMs,
  )
  return Math.max(...waitsMs) + RECONNECTION_MS
}

/** When the faults that had ended by `untilMs` have no more effect. Nothing is promised before that. */
export function aftermathEndsMs(history: History, untilMs = Number.POSITIVE_INFINITY): number {
  return Math.max(clocksTrustedFromMs(history, untilMs), delaysServedMs(history, untilMs))
}

/** A message or a sync that is under way keeps its delay when the fault ends, and holds up all that is behind it. */
function delaysServedMs(history: History, untilMs: number): number {
  const delaysMs = new Map<string, number>()
  let servedMs = 0
  const change = (subject: string, delayMs: number, atMs: number) => {
    if (atMs > untilMs) return
    const beforeMs = delaysMs.get(subject) ?? 0
    if (delayMs < beforeMs) servedMs = Math.max(servedMs, atMs + beforeMs)
    delaysMs.set(subject, delayMs)
  }
  for (const { from, to, fault, atMs } of history.all('link'))
    change(`${from} ${to}`, fault.latency ? fault.latency.delayMs + fault.latency.jitterMs : 0, atMs)
  for (const { node, fault, atMs } of history.all('disk'))
    change(node, fault?.kind === 'slow' ? fault.delayMs : 0, atMs)
  return servedMs
}

/**
 * Clocks that run ahead can date a block, or lock validators on one, that lies in the future. Once they are set
 * right, nothing is promised until that time has come. Under QBFT a single clock among several cannot do this,
 * as the others refuse its blocks.
 */
function clocksTrustedFromMs(history: History, untilMs: number): number {
  const validators = history.all('node').filter((node) => node.address)
  const skews = new Map<string, number>()
  const everAhead = new Set<string>()
  let trustedFromMs = 0
  for (const { node, skewMs, atMs } of history.all('clock-skew')) {
    if (atMs > untilMs) break
    trustedFromMs = Math.max(trustedFromMs, (skews.get(node) ?? 0) > 0 ? atMs + (skews.get(node) ?? 0) : 0)
    skews.set(node, skewMs)
    if (skewMs > 0 && validators.some((validator) => validator.node === node)) everAhead.add(node)
  }
  if (trustedFromMs === 0 || history.beacon) return trustedFromMs
  const setSizes = history.all('commit').flatMap((commit) => commit.validators?.length || [])
  const smallestSet = setSizes.reduce((a, b) => Math.min(a, b), validators.length)
  return everAhead.size >= quorumOf(smallestSet) ? trustedFromMs : 0
}

/** The nodes that are owed new blocks under these conditions: a healthy quorum, and the healthy nodes linked to it. */
export function owedProgress(history: History, conditions: Conditions, validators: readonly Hex[]): Set<string> {
  const delayMsMax = qbftSettingsAt(history.genesis, 0).maxRequestTimeoutMs / DELAY_SHARE_OF_CAP
  const { healthy: sound, linked } = healthOf(conditions, { delayMsMax, skewMsMax: SKEW_TOLERATED_MS })
  const healthy = sound.filter(
    (name) => !isStranded(history, conditions, name, (other) => sound.includes(other) && linked(name, other)),
  )

  // The delays of several links would add up, so a way through other nodes must have none.
  const isClear = (a: string, b: string) =>
    linked(a, b) && !conditions.link(a, b).latency && !conditions.link(b, a).latency
  function isJoined(a: string, b: string, through: readonly string[]): boolean {
    if (!conditions.areApart(a, b)) return linked(a, b)
    const reached = new Set([a])
    for (const from of reached) for (const to of through) if (isClear(from, to)) reached.add(to)
    return [...reached].some((from) => isClear(from, b))
  }
  const relays = (name: string) => conditions.nodes.get(name)?.relaysVotes === true
  const sentries = healthy.filter((name) => relays(name) && !conditions.nodes.get(name)?.address)

  const names = new Set(validators.map((address) => history.nameOf(address)))
  const core = fullyLinked(
    healthy.filter((name) => names.has(name)),
    (a, b) => isJoined(a, b, relays(a) && relays(b) ? sentries : []),
  )
  if (core.length === 0 || core.length < quorumOf(validators.length)) return new Set()
  return new Set(healthy.filter((name) => core.some((member) => isJoined(name, member, healthy))))
}

/** Whether each peer that is ahead of a node may have pruned the block that it needs next. */
function isStranded(
  history: History,
  { nodes }: Conditions,
  name: string,
  isPeer: (other: string) => boolean,
): boolean {
  const height = nodes.get(name)?.height ?? 0
  const ahead = [...nodes].filter(([other, node]) => node.height > height && isPeer(other))
  return (
    ahead.length > 0 &&
    ahead.every(([other, node]) => {
      const { retention, origin } = history.node(other) ?? {}
      const window = retention?.blocks ?? Number.POSITIVE_INFINITY
      return Math.max(origin?.prunedBelow ?? 0, node.height + UNSEEN_BLOCKS + 1 - window) > height + 1
    })
  )
}

/** Drops the worst connected node until all the rest are linked. It can miss a larger group, never invent one. */
function fullyLinked(nodes: string[], linked: (a: string, b: string) => boolean): string[] {
  const gaps = nodes.map((node) => nodes.filter((other) => !linked(node, other)).length)
  const worst = Math.max(0, ...gaps)
  return worst === 0 ? nodes : fullyLinked(nodes.toSpliced(gaps.indexOf(worst), 1), linked)
}
