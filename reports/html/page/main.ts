import 'uplot/dist/uPlot.min.css'
import './page.css'
import type { PageData } from '../page-data.ts'
import { drawLanes } from './lanes.ts'
import { showLogs } from './logs.ts'
import { drawLag, drawThroughput, Plots } from './plots.ts'

async function unpack(base64: string): Promise<PageData> {
  const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0))
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'))).json()
}

async function fill(section: HTMLDetailsElement): Promise<void> {
  const { packed } = section.dataset
  if (!section.open || !packed) return
  delete section.dataset.packed
  const { charts, logs } = await unpack(packed)
  const within = (selector: string, draw: (place: HTMLElement) => void) => {
    const place = section.querySelector<HTMLElement>(selector)
    if (place) draw(place)
  }
  if (charts) {
    const plots = new Plots(charts.end)
    within('.lanes', (place) => drawLanes(place, charts, plots))
    within('.lag', (place) => drawLag(place, charts, plots))
    within('.throughput', (place) => drawThroughput(place, charts, plots))
  }
  within('.logs', (place) => showLogs(place, logs))
  section.classList.add('drawn')
}

for (const section of document.querySelectorAll<HTMLDetailsElement>('details.scenario')) {
  section.addEventListener('toggle', () => fill(section))
  void fill(section)
}
