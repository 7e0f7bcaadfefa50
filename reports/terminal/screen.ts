import picocolors from 'picocolors'

const WIDTH_WHEN_PIPED = 120

export interface Output {
  write(text: string): unknown
  once?(event: 'error', listener: () => void): unknown
  isTTY?: boolean
  columns?: number
  rows?: number
}

/** What text is laid out for. */
export interface Screen {
  colors: ReturnType<typeof picocolors.createColors>
  width: number
  /** Whether lines can be drawn over. */
  isLive: boolean
}

export function screenOf(output: Omit<Output, 'write'>, env: NodeJS.ProcessEnv): Screen {
  const isLive = output.isTTY === true && env.TERM !== 'dumb'
  return {
    colors: picocolors.createColors(isLive && !env.NO_COLOR),
    width: (isLive && output.columns) || WIDTH_WHEN_PIPED,
    isLive,
  }
}

/** Spells out the characters by which a name or a node's message could move the cursor, reorder text or fake a line. */
export function inert(text: string): string {
  return text.replace(/[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu, (character) => {
    if (character === '\n') return '\\n'
    return character === '\t' ? ' ' : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`
  })
}

export function counted(count: number, singular: string): string {
  return `${count} ${singular}${count === 1 ? '' : 's'}`
}
