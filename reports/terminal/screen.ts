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
