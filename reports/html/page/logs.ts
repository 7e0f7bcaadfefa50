import type { LogTuple } from '../page-data.ts'
import { element } from './element.ts'

const PAGE_LINES = 200
const LEVELS = ['debug', 'info', 'warn', 'error']

/** All lines are searched, and only a page of them is drawn at a time. */
export function showLogs(place: HTMLElement, logs: LogTuple[]): void {
  const options = (labels: string[]) => labels.map((label) => element('option', {}, label))
  const search = element('input', { type: 'search', placeholder: 'Search the logs', ariaLabel: 'search the logs' })
  const node = element(
    'select',
    { ariaLabel: 'node' },
    ...options(['all nodes', ...new Set(logs.map(([, name]) => name))]),
  )
  const level = element(
    'select',
    { ariaLabel: 'level' },
    ...options(['all levels', 'info and up', 'warnings and errors', 'errors']),
  )
  const count = element('span', { className: 'note count' })
  const lines = element('div', { className: 'lines' })
  const more = element('button', { type: 'button' }, 'Show more')
  const searched = logs.map(([, name, severity, text]) => `${name} ${severity} ${text}`.toLowerCase())
  let matches: LogTuple[] = []

  function addPage(): void {
    const from = lines.childElementCount
    for (const [at, name, severity, text] of matches.slice(from, from + PAGE_LINES)) {
      const cells = [`${at.toFixed(3)}s`, name, severity, text].map((cell) => element('span', {}, cell))
      lines.append(element('div', { className: LEVELS.includes(severity) ? severity : '' }, ...cells))
    }
    more.hidden = lines.childElementCount >= matches.length
  }

  function filter(): void {
    const words = search.value.toLowerCase().split(/\s+/)
    matches = logs.filter(
      ([, name, severity], index) =>
        (node.selectedIndex === 0 || name === node.value) &&
        Math.max(0, LEVELS.indexOf(severity)) >= level.selectedIndex &&
        words.every((word) => searched[index]?.includes(word)),
    )
    count.textContent = `${matches.length} of ${logs.length} lines`
    lines.replaceChildren()
    addPage()
  }

  for (const control of [search, node, level]) control.addEventListener('input', filter)
  more.addEventListener('click', addPage)
  place.append(element('div', { className: 'controls' }, search, node, level, count), lines, more)
  filter()
}
