import type { Readable } from 'node:stream'
import { StringDecoder } from 'node:string_decoder'

/** A longer line comes in pieces, so that a program that never ends its line cannot fill our memory. */
const LINE_CHARACTERS_MAX = 1024 * 1024

/** Resolves after the last line, which needs no line end, however the stream ends. Never rejects. */
export function splitLines(stream: Readable, onLine: (line: string) => void): Promise<void> {
  const decoder = new StringDecoder('utf8')
  let rest = ''
  stream.on('data', (chunk: Buffer | string) => {
    const lines = (rest + decoder.write(chunk)).split('\n')
    rest = lines.pop() ?? ''
    for (const line of lines) onLine(line.endsWith('\r') ? line.slice(0, -1) : line)
    for (; rest.length > LINE_CHARACTERS_MAX; rest = rest.slice(LINE_CHARACTERS_MAX))
      onLine(rest.slice(0, LINE_CHARACTERS_MAX))
  })
  return new Promise((resolve) => {
    const finish = () => {
      const last = rest + decoder.end()
      rest = ''
      if (last) onLine(last)
      resolve()
    }
    stream.on('end', finish).on('close', finish).on('error', finish)
    if (stream.destroyed) finish()
  })
}
