import uPlot from 'uplot'
import type { Charts, Steps } from '../page-data.ts'

const PLOT_HEIGHT = 170
export const stepped = uPlot.paths.stepped?.({ align: 1 })

/** Read at each drawing, so that a plot follows a change between light and dark. */
export function color(name: string): () => string {
  return () => getComputedStyle(document.body).getPropertyValue(`--${name}`)
}

const AXIS: uPlot.Axis = {
  stroke: color('muted'),
  font: '11px system-ui, sans-serif',
  grid: { stroke: color('grid'), width: 1 },
  ticks: { show: false },
}
export const TIME_AXIS: uPlot.Axis = { ...AXIS, size: 24, values: (_, times) => times.map((at) => `${at}s`) }
export const COUNT_AXIS: uPlot.Axis = {
  ...AXIS,
  size: 48,
  space: 20,
  incrs: Array.from({ length: 9 }, (_, power) => [1, 2, 5].map((digit) => digit * 10 ** power)).flat(),
}
const FROM_ZERO: uPlot.Scale = { range: (_, __, max) => [0, Math.max(1, max ?? 0) * 1.1] }

/** The plots of one scenario, which zoom and point together. */
export class Plots {
  static #count = 0
  readonly #cursor: uPlot.Cursor = { y: false, points: { show: false }, sync: { key: `${Plots.#count++}` } }
  readonly #end: number

  constructor(end: number) {
    this.#end = end
  }

  add(place: HTMLElement, options: Omit<uPlot.Options, 'width'>, data: uPlot.AlignedData): void {
    const x: uPlot.Scale = { time: false, range: (_, min, max) => [Math.max(0, min), Math.min(this.#end, max)] }
    const scales = { x, y: FROM_ZERO, ...options.scales }
    const plot = new uPlot({ ...options, width: place.clientWidth, scales, cursor: this.#cursor }, data, place)
    new ResizeObserver(() => {
      if (place.clientWidth > 0 && place.clientWidth !== plot.width)
        plot.setSize({ width: place.clientWidth, height: options.height })
    }).observe(place)
    matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => plot.redraw(false, true))
  }

  /** Over the whole run, so that all plots have one time axis. */
  spanning([times, values]: Steps): [number[], (number | null)[]] {
    return [
      [0, ...times, this.#end],
      [null, ...values, values.at(-1) ?? null],
    ]
  }
}

export function drawLag(place: HTMLElement, { lanes, lag }: Charts, plots: Plots): void {
  const series = lanes.map(({ node }, index) => ({
    label: node,
    stroke: color(`series-${index % 8}`),
    width: 1.5,
    paths: stepped,
    points: { show: false },
  }))
  const time: uPlot.Series = { label: 'at', value: (_, at) => (at === null ? '' : `${at.toFixed(2)}s`) }
  plots.add(place, { height: PLOT_HEIGHT, series: [time, ...series], axes: [TIME_AXIS, COUNT_AXIS] }, lag)
}

export function drawThroughput(place: HTMLElement, { throughput }: Charts, plots: Plots): void {
  const series = {
    label: 'tx/s',
    stroke: color('accent'),
    fill: color('accent-soft'),
    width: 1.5,
    paths: stepped,
    points: { show: false },
  }
  const time: uPlot.Series = { label: 'from', value: (_, at) => (at === null ? '' : `${at.toFixed(2)}s`) }
  plots.add(
    place,
    { height: PLOT_HEIGHT, series: [time, series], axes: [TIME_AXIS, COUNT_AXIS] },
    plots.spanning(throughput),
  )
}
