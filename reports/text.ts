/** They move the cursor, reorder text or fake a line, or XML has no place for them. */
const UNPRINTABLE = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}\p{Cs}\ufffe\uffff]/gu
/** A CI runner obeys a line that begins with `::`, and one that has `##[` or `##vso[` anywhere. */
const COMMAND_MARK = /(?<=^\s*:):|(?<=##(?:vso)?)\[/g

/** One line that a terminal, a CI log and an XML parser all take as text. What they would act on is spelt out. */
export function inert(text: string): string {
  return text.replaceAll('\n', '\\n').replaceAll('\t', ' ').replace(UNPRINTABLE, spelt).replace(COMMAND_MARK, spelt)
}

/** As inert, and it parses to the same value. */
export function inertJson(value: unknown): string {
  const lines = JSON.stringify(value, null, 2).split('\n')
  return `${lines.map(inert).join('\n')}\n`
}

export function spelt(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`
}

export function clipped(text: string, lengthMax: number): string {
  return text.length > lengthMax ? `${text.slice(0, lengthMax).replace(/\p{Cs}$/u, '')}…` : text
}

export function counted(count: number, singular: string): string {
  return `${count} ${singular}${count === 1 ? '' : 's'}`
}
