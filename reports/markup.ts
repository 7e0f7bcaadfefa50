import { inert } from './text.ts'

/** HTML or XML that is taken as it stands. */
export class Markup {
  readonly source: string

  constructor(source: string) {
    this.source = source
  }
}

type Content = Markup | string | number | false | undefined | readonly Content[]

/** A template in which every string is text, in an element or in a quoted attribute. */
export function markup(parts: TemplateStringsArray, ...contents: Content[]): Markup {
  return new Markup(parts.reduce((source, part, index) => source + sourceOf(contents[index - 1]) + part))
}

/** The only way to get a line break out of text. */
export function textLines(lines: readonly string[]): Markup {
  return new Markup(lines.map(sourceOf).join('\n'))
}

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' }

function sourceOf(content: Content): string {
  if (content === false || content === undefined) return ''
  if (content instanceof Markup) return content.source
  if (typeof content === 'object') return content.map(sourceOf).join('')
  return inert(`${content}`).replace(/[&<>"']/g, (character) => ENTITIES[character] ?? '')
}
