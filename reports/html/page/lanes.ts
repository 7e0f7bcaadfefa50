import uPlot from 'uplot'
import type { Charts, Lane, Mark, Span, Steps } from '../page-data.ts'
import { element } from './element.ts'
import { COUNT_AXIS, color, type Plots, stepped, TIME_AXIS } from './plots.ts'

const LANE_HEIGHT = 58
const LABELS_HEIGHT = 16

export function drawLanes(place: HTMLElement, { lanes, marks, end }: Charts, plots: Plots): void {
  const topOf = (key: 'height' | 'round') =>
    lanes.reduce((top, lane) => lane[key][1].reduce((a, b) => Math.max(a, b), top), 1)
  const scales = {
    y: { range: [0, topOf('height') * 1.08] },
    round: { range: [0, topOf('round') * 1.2] },
  } satisfies uPlot.Scales
  for (const [index, lane] of lanes.entries()) {
    const [isFirst, isLast] = [index === 0, index === lanes.length - 1]
    const [readout, canvas] = [element('span', { className: 'note' }), element('div')]
    place.append(
      element('div', { className: 'lane' }, element('div', {}, element('b', {}, lane.node), readout), canvas),
    )
    const own = marks.filter(({ node }) => node === lane.node || !lanes.some((each) => each.node === node))
    readout.textContent = stateAt(lane, end)
    plots.add(
      canvas,
      {
        height: LANE_HEIGHT + (isFirst ? LABELS_HEIGHT : 0) + (isLast ? 24 : 0),
        padding: [isFirst ? LABELS_HEIGHT + 4 : 4, 16, 5, 0],
        legend: { show: false },
        scales,
        axes: [{ ...TIME_AXIS, ...(!isLast && { size: 0, values: () => [] }) }, COUNT_AXIS],
        series: [
          {},
          { scale: 'round', fill: color('round'), width: 0, paths: stepped, points: { show: false } },
          { stroke: color('accent'), width: 1.75, paths: stepped, points: { show: false } },
        ],
        hooks: {
          drawAxes: [(plot) => shade(plot, lane.spans)],
          draw: [(plot) => mark(plot, own, isFirst)],
          setCursor: [
            (plot) => {
              const { left = -1 } = plot.cursor
              readout.textContent = stateAt(lane, left < 0 ? end : plot.posToVal(left, 'x'))
            },
          ],
        },
      },
      together(lane, end),
    )
  }
}

/** Rounds and heights over the times at which either changes. */
function together({ round, height }: Lane, end: number): uPlot.AlignedData {
  const times = [...new Set([0, ...round[0], ...height[0], end])].sort((a, b) => a - b)
  return [times, times.map((at) => valueAt(round, at)), times.map((at) => valueAt(height, at))]
}

function valueAt([times, values]: Steps, at: number): number | null {
  let [low, high] = [0, times.length]
  while (low < high) {
    const middle = (low + high) >> 1
    if ((times[middle] ?? 0) <= at) low = middle + 1
    else high = middle
  }
  return values[low - 1] ?? null
}

function stateAt({ height, round, spans }: Lane, at: number): string {
  const [number, inRound] = [valueAt(height, at), valueAt(round, at)]
  if (number === null) return 'has not joined'
  const conditions = spans.filter(({ from, to }) => from <= at && at < to).map(({ text }) => text)
  return [`block ${number}${inRound ? `, round ${inRound}` : ''}`, ...conditions].join('; ')
}

function shade(plot: uPlot, spans: Span[]): void {
  const { ctx, bbox } = plot
  const xOf = (at: number) => Math.min(bbox.left + bbox.width, Math.max(bbox.left, plot.valToPos(at, 'x', true)))
  ctx.save()
  // One path a kind, so that faults which overlap are no darker.
  for (const kind of ['fault', 'down']) {
    ctx.beginPath()
    for (const { from, to } of spans.filter((span) => span.kind === kind))
      ctx.rect(xOf(from), bbox.top, xOf(to) - xOf(from), bbox.height)
    ctx.fillStyle = color(kind)()
    ctx.fill()
  }
  ctx.restore()
}

function mark(plot: uPlot, marks: Mark[], hasLabels: boolean): void {
  const { ctx, bbox } = plot
  const ratio = uPlot.pxRatio
  const colors = { fault: color('muted')(), violation: color('fail')() }
  let freeFromX = 0
  ctx.save()
  ctx.font = `bold ${11 * ratio}px system-ui, sans-serif`
  ctx.textAlign = 'center'
  ctx.textBaseline = 'bottom'
  for (const { at, kind, label } of marks) {
    const x = Math.round(plot.valToPos(at, 'x', true))
    if (x < bbox.left - 1 || x > bbox.left + bbox.width + 1) continue
    ctx.strokeStyle = ctx.fillStyle = colors[kind]
    ctx.lineWidth = (kind === 'fault' ? 1 : 2) * ratio
    ctx.setLineDash(kind === 'fault' ? [3 * ratio, 3 * ratio] : [])
    ctx.beginPath()
    ctx.moveTo(x, bbox.top)
    ctx.lineTo(x, bbox.top + bbox.height)
    ctx.stroke()
    const half = ctx.measureText(label).width / 2 + ratio
    if (!hasLabels || kind === 'violation' || x - half < freeFromX) continue
    ctx.fillText(label, x, bbox.top - 2 * ratio)
    freeFromX = x + half
  }
  ctx.restore()
}
