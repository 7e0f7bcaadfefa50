import { canonicalChain } from '../../harness/history/canonical-chain.ts'
import type { History } from '../../harness/history/history.ts'
import { timeOf } from '../../harness/history/time-of.ts'
import { objectionsOf } from '../objections.ts'
import type { ScenarioResult } from '../report.ts'
import { clipped, inert } from '../text.ts'
import { lanesOf, secondsOf } from './lanes.ts'
import type { Charts, Lane, Mark, Steps } from './page-data.ts'

const LAG_INTERVALS = 600
const THROUGHPUT_INTERVALS_MAX = 300
const TEXT_LENGTH_MAX = 300
/** They watch the network or feed it, and do it no harm. */
const HARMLESS_STEPS = [
  'wait',
  'waitFor',
  'expect',
  'parallel',
  'repeat',
  'load',
  'stopLoad',
  'send',
  'deploy',
  'rpc',
  'snapshot',
  'archive',
]

export function chartsOf(history: History, result: ScenarioResult): Charts {
  const end = Math.max(secondsOf(history.entries.at(-1)?.atMs ?? 0), 0.001)
  const lanes = lanesOf(history)
  return { end, lanes, marks: marksOf(history, result), lag: lagOf(lanes, end), throughput: throughputOf(history, end) }
}

function marksOf(history: History, result: ScenarioResult): Mark[] {
  const textOf = (text: string) => inert(clipped(text, TEXT_LENGTH_MAX))
  const faults = history
    .all('step')
    .filter(({ phase, step }) => phase === 'began' && !HARMLESS_STEPS.includes(step))
    .map(
      ({ atMs, text }, index): Mark => ({
        at: secondsOf(atMs),
        label: `${index + 1}`,
        kind: 'fault',
        text: textOf(text),
      }),
    )
  const settling = history
    .all('settle')
    .filter(({ phase }) => phase === 'began')
    .map(
      ({ atMs }): Mark => ({
        at: secondsOf(atMs),
        label: 'end',
        kind: 'fault',
        text: 'the steps are over, and every fault is undone',
      }),
    )
  const violations = objectionsOf(result).flatMap(({ cause, verdict, violations }) =>
    violations.flatMap((violation): Mark[] => {
      const atMs = timeOf(history, violation)
      if (atMs === undefined || verdict !== 'fail') return []
      return [
        {
          at: secondsOf(atMs),
          label: '✗',
          kind: 'violation',
          text: textOf(`${cause}: ${violation.message}`),
          node: violation.node,
        },
      ]
    }),
  )
  return [...faults, ...settling, ...violations].sort((a, b) => a.at - b.at)
}

/** Sampled, so that the moment between two nodes' imports of one block does not fill the plot. */
function lagOf(lanes: Lane[], end: number): Charts['lag'] {
  const times = Array.from({ length: LAG_INTERVALS + 1 }, (_, index) => (end * index) / LAG_INTERVALS)
  const heights = lanes.map(({ height: [changes, values], spans }) => {
    const downtime = spans.filter(({ kind }) => kind === 'down')
    let index = -1
    return times.map((at) => {
      while ((changes[index + 1] ?? Number.POSITIVE_INFINITY) <= at) index++
      return downtime.some(({ from, to }) => from <= at && (at < to || to === end)) ? null : (values[index] ?? null)
    })
  })
  const tops = times.map((_, index) => Math.max(...heights.map((each) => each[index] ?? 0)))
  return [
    times,
    ...heights.map((each) => each.map((height, index) => (height === null ? null : (tops[index] ?? 0) - height))),
  ]
}

function throughputOf(history: History, end: number): Steps {
  const chain = canonicalChain(history)
  // An interval spans a few blocks, or the plot would only show which of them a block fell in.
  const count = Math.max(1, Math.min(THROUGHPUT_INTERVALS_MAX, Math.floor(chain.length / 3)))
  const sums = new Array<number>(count).fill(0)
  for (const { atMs, block } of chain) {
    const index = Math.min(count - 1, Math.floor((count * secondsOf(atMs)) / end))
    sums[index] = (sums[index] ?? 0) + block.transactions.length
  }
  return [sums.map((_, index) => (end * index) / count), sums.map((sum) => Math.round((10 * sum * count) / end) / 10)]
}
