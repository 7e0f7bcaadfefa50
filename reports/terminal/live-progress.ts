import { formatDuration } from '../../base/duration.ts'
import { inert } from '../text.ts'
import type { Output, Screen } from './screen.ts'

export interface Progress {
  step: string
  height: number
  atMs: number
}

export interface LiveProgress {
  /** Shows a running scenario below all that is printed. It does nothing unless the screen is live. */
  update(id: number, name: string, progress: Progress): void
  /** The same for any one line. */
  show(id: number, line: string): void
  remove(id: number): void
  print(lines: readonly string[]): void
  /** Takes every status line off the screen. */
  close(): void
}

export function createLiveProgress(output: Output, screen: Screen): LiveProgress {
  const statuses = new Map<number, string>()
  let linesDrawn = 0

  function draw(lines: readonly string[] = []): void {
    const erase = linesDrawn > 0 ? `\x1b[${linesDrawn}A\x1b[J` : ''
    // Lines that scrolled or wrapped could not be erased. Wrapping is turned off, since characters differ in width.
    const shown = [...statuses.values()].slice(0, Math.max(1, (output.rows || 24) - 2))
    const status = shown.map((line) => `\x1b[?7l${screen.colors.dim(line.slice(0, screen.width - 1))}\x1b[?7h`)
    linesDrawn = shown.length
    const text = erase + [...lines, ...status].map((line) => `${line}\n`).join('')
    if (text) output.write(text)
  }

  function show(id: number, line: string): void {
    if (!screen.isLive) return
    statuses.set(id, inert(`… ${line}`))
    draw()
  }

  return {
    show,
    update: (id, name, { step, height, atMs }) =>
      show(id, `${name}: block ${height} at ${formatDuration(atMs)}, ${step}`),
    remove(id) {
      if (statuses.delete(id)) draw()
    },
    print: draw,
    close() {
      statuses.clear()
      draw()
    },
  }
}
