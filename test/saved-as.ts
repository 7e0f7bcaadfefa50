import { stringify } from 'yaml'

const json = (data) =>
  JSON.stringify(data, (_, value) => (typeof value === 'bigint' ? `<${value}>` : value), 2).replace(/"<(\d+)>"/g, '$1')

/** Without the quotes that keep YAML from taking hex for a number. */
const yaml = (data) => stringify(data, { aliasDuplicateObjects: true }).replace(/"(0x[0-9a-fA-F]*)"/g, '$1')

const crlf = (text) => text.replaceAll('\n', '\r\n')

/** `change` gives the key and the value that a member is to have. */
export function rewritten(data, change) {
  if (Array.isArray(data)) return data.map((item) => rewritten(item, change))
  if (typeof data !== 'object' || data === null) return data
  return Object.fromEntries(Object.entries(data).map(([key, value]) => change(key, rewritten(value, change))))
}

const keysIn = (recase) => (data) => json(rewritten(data, (key, value) => [/^0x/.test(key) ? key : recase(key), value]))

/** Each is a description, the name of a file, and what makes its content of some data. */
export const WAYS_TO_SAVE = [
  ['JSON with a byte-order mark and CRLF', 'a.json', (data) => `\uFEFF${crlf(json(data))}`],
  ['JSON in UTF-16', 'a.json', (data) => Buffer.from(`\uFEFF${crlf(json(data))}`, 'utf16le')],
  ['JSON with tabs', 'a.json', (data) => json(data).replace(/^ +/gm, '\t')],
  ['YAML', 'a.yaml', yaml],
  ['YAML under any name', 'a.txt', (data) => `# saved\n${yaml(data)}`],
  ['YAML in big-endian UTF-16', 'a.YML', (data) => Buffer.from(`\uFEFF${crlf(yaml(data))}`, 'utf16le').swap16()],
  ['accents and spaces in its path', 'mes données/réseau 2.json', json],
  ['upper-case keys', 'a.json', keysIn((key) => key.toUpperCase())],
  ['lower-case keys', 'a.json', keysIn((key) => key.toLowerCase())],
]
