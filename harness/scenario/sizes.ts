import { scalar } from './values.ts'

const PREFIXES = new Map([
  ['', 1],
  ['k', 1e3],
  ['m', 1e6],
  ['g', 1e9],
  ['ki', 1024],
  ['mi', 1024 ** 2],
  ['gi', 1024 ** 3],
])

/** Bits have to be spelt out, since `Mb` is written for both. */
function bytesOf(text: string): number | undefined {
  const [, number, prefix = '', unit] = /^(\d{1,12}(?:\.\d{1,9})?) ?((?:[kKmMgG]i?)?)(B|bit)$/.exec(text) ?? []
  const bytes = Math.round((Number(number) * (PREFIXES.get(prefix.toLowerCase()) ?? 0)) / (unit === 'bit' ? 8 : 1))
  return bytes >= 1 && Number.isSafeInteger(bytes) ? bytes : undefined
}

/** `256MB`, `1.5GiB`, to bytes. */
export const byteSize = scalar('a size such as 256MB or 1GiB', (text, refuse) => bytesOf(text) ?? refuse())

/** `100kB/s`, `1Mbit/s`, `1Mbps`, to bytes a second. */
export const byteRate = scalar('a rate such as 100kB/s or 1Mbit/s', (text, refuse) => {
  const size = /^(.*)\/s$/.exec(text.replace(/bps$/, 'bit/s'))?.[1]
  return (size && bytesOf(size)) || refuse()
})
