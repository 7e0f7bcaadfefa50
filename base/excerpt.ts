import { InputError } from './errors.ts'

const EXCERPT_WIDTH = 100

/** Something wrong at a place in a text. */
export interface Mistake {
  offset: number
  message: string
  hint?: string
}

export function errorAt(file: string, text: string, { offset, message }: Mistake): InputError {
  const { line, column, excerpt } = locate(text, offset)
  return new InputError(`${file}:${line}:${column}: ${message}`, { details: excerpt })
}

/** Line and column count from 1. The excerpt is that line, or a window on it, with a caret under the column. */
export function locate(text: string, offset: number): { line: number; column: number; excerpt: string[] } {
  const linesBefore = text.slice(0, offset).split('\n')
  const before = linesBefore.at(-1) ?? ''
  const [after = ''] = text.slice(offset, offset + EXCERPT_WIDTH + 1).split('\n')
  const left = before.length > EXCERPT_WIDTH ? `…${before.slice(-EXCERPT_WIDTH / 2)}` : before
  const right = after.length > EXCERPT_WIDTH ? `${after.slice(0, EXCERPT_WIDTH / 2)}…` : after
  const line = linesBefore.length
  const excerpt = [
    `${line} | ${left}${right}`.replaceAll('\t', ' ').trimEnd(),
    `${' '.repeat(String(line).length)} | ${' '.repeat([...left].length)}^`,
  ]
  return { line, column: before.length + 1, excerpt }
}
