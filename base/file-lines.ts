import { createReadStream } from 'node:fs'

/** Not `readline`, which in Node 24 also ends a line at U+2028 and U+2029: JSON leaves those in a string as they are. */
export async function* linesOfFile(path: string): AsyncGenerator<string> {
  let begun = ''
  for await (const chunk of createReadStream(path, 'utf8') as AsyncIterable<string>) {
    const pieces = chunk.split('\n')
    const rest = pieces.pop()
    for (const piece of pieces) {
      yield (begun + piece).replace(/\r$/, '')
      begun = ''
    }
    begun += rest
  }
  if (begun) yield begun
}
