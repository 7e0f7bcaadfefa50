import { clipped, inert, spelt } from '../text.ts'

// GitHub finds mentions, links and references after it has undone escapes, but never within code. So users' text is
// either made of words that can mean nothing else, or it is code.

const LENGTH_MAX = 600
const PLAIN_WORD = /^(?!gh-\d|[0-9a-f]{7,}$)[\p{L}\p{N}]+(?:(?:[-'/]|(?<=\d)\.(?=\d))[\p{L}\p{N}]+)*%?$/iu

/** Never at the start of a line, where a number would begin a list. */
export function prose(text: string): string {
  const words = inert(clipped(text, LENGTH_MAX)).trim().split(' ')
  return words
    .map((word) => {
      const [, opening = '', core = '', closing = ''] = /^(\(?)(.*?)(\)?[.,;:]?)$/su.exec(word) ?? []
      return opening + (core === '' || PLAIN_WORD.test(core) ? core : code(core)) + closing
    })
    .join(' ')
}

/** A name stays in one piece. */
export function title(text: string): string {
  return prose(text) === text ? text : code(text)
}

export function code(text: string): string {
  const content = inert(clipped(text, LENGTH_MAX))
  const ticks = '`'.repeat(longestTickRun(content) + 1)
  const padding = /^[` ]|[` ]$|^$/.test(content) ? ' ' : ''
  return ticks + padding + content + padding + ticks
}

export function fenced(lines: readonly string[], language = 'text'): string {
  const content = lines.map(inert).join('\n')
  const fence = '`'.repeat(Math.max(3, longestTickRun(content) + 1))
  return `${fence}${language}\n${content}\n${fence}`
}

export function clippedLines(lines: readonly string[], countMax: number): string[] {
  const rest = lines.length - countMax
  return [
    ...lines.slice(0, countMax).map((line) => clipped(line, LENGTH_MAX)),
    ...(rest > 0 ? [`… and ${rest} more`] : []),
  ]
}

/** The cells are Markdown already. */
export function table(columns: readonly string[], rows: readonly string[][]): string {
  // Parsers disagree on whether a pipe that follows two backslashes ends a cell.
  const cell = (text: string) => text.replace(/(?<=\\)\|/g, spelt).replaceAll('|', '\\|')
  return [columns, columns.map(() => '---'), ...rows].map((row) => `| ${row.map(cell).join(' | ')} |`).join('\n')
}

/** The summary is HTML, and so never a user's text. */
export function folded(summary: string, blocks: readonly string[]): string {
  return [`<details><summary>${summary}</summary>`, ...blocks, '</details>'].join('\n\n')
}

function longestTickRun(text: string): number {
  return (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0)
}
