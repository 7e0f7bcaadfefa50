// What the script in the page is given of one scenario. Times are in seconds since the network's launch.

/** A value that holds from each time until the next. */
export type Steps = [times: number[], values: number[]]

export interface Span {
  from: number
  to: number
  kind: 'down' | 'fault'
  text: string
}

export interface Lane {
  node: string
  height: Steps
  round: Steps
  spans: Span[]
}

export interface Mark {
  at: number
  /** What is drawn beside its line, and names it in the list below. */
  label: string
  kind: 'fault' | 'violation'
  text: string
  node?: string
}

export interface Charts {
  end: number
  lanes: Lane[]
  marks: Mark[]
  /** By node, how many blocks it was behind the highest running node; null while it was down. */
  lag: [times: number[], ...(number | null)[][]]
  /** Transactions a second in the final chain. */
  throughput: Steps
}

export type LogTuple = [at: number, node: string, level: string, text: string]

export interface PageData {
  charts?: Charts
  logs: LogTuple[]
}
