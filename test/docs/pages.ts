import { readdirSync, readFileSync } from 'node:fs'
import { join, posix } from 'node:path'
import { PACKAGE_ROOT } from '../../base/package.ts'

/** What a `text` block can declare itself to be. */
export const UNTESTED_KINDS = ['output', 'diagram', 'listing', 'formula']

const FENCED = /^( *)(`{3,})(.*)\n([\s\S]*?)^\1\2$/gm
/** A sentence that ends like "save this as `outage.yaml`:" names the block under it. */
const NAMING = /`([\w./-]+\.(?:ya?ml|m?js|ts|json))`:\s*$/

function markdownUnder(folder) {
  return readdirSync(join(PACKAGE_ROOT, folder), { withFileTypes: true }).flatMap((entry) => {
    const path = posix.join(folder, entry.name)
    if (/^(node_modules|dist|\.(?!github$|ci$).*)$/.test(entry.name)) return []
    if (entry.isDirectory()) return markdownUnder(path)
    return path.endsWith('.md') ? [path] : []
  })
}

/** What the tests do with a block. Undefined if none would look at it. */
function kindOf({ language, marks, text }) {
  if (marks.from) return 'excerpt'
  if (language === 'yaml') return /^jobs:/m.test(text) ? 'workflow' : 'scenario'
  if (language === 'sh') return 'commands'
  if (language === 'console' || (language === '' && text.startsWith('$ '))) return 'transcript'
  if (language === 'ts' || language === 'js') return 'code'
  if (language === 'json') return 'json'
  if (language === 'mermaid') return 'diagram'
  return language === 'text' ? UNTESTED_KINDS.find((kind) => kind in marks) : undefined
}

/** The words after a fence's language are its `marks`, which no renderer shows: `name` or `name=value`. */
export function parsePage(path, markdown) {
  const blocks = [...markdown.matchAll(FENCED)].map(({ 1: indent, 3: info, 4: body, index }) => {
    const [language, ...words] = info.trim().split(/\s+/)
    const marks = Object.fromEntries(words.map((word) => word.split('=')))
    const text = body.replace(new RegExp(`^${indent}`, 'gm'), '')
    const before = markdown.slice(0, index)
    const place = `${path}:${before.split('\n').length}`
    const file = marks.file ?? NAMING.exec(before)?.[1]
    return { page: path, place, language, marks, text, file, kind: kindOf({ language, marks, text }) }
  })
  const prose = markdown.replace(FENCED, '')
  const spans = [...prose.matchAll(/`([^`]+)`/g)].map(([, code]) => code.replace(/\s+/g, ' '))
  return { path, markdown, prose, blocks, spans }
}

/** Every Markdown file of the repository, with its fenced blocks and its spans of inline code. */
export const PAGES = markdownUnder('.').map((path) => parsePage(path, readFileSync(join(PACKAGE_ROOT, path), 'utf8')))
export const BLOCKS = PAGES.flatMap(({ blocks }) => blocks)

export const blocksOfKind = (...kinds) => BLOCKS.filter(({ kind }) => kinds.includes(kind))

/** The blocks that a reader of this page has saved as files, by name. The page's own win over those of others. */
export function filesGivenTo(page) {
  const named = BLOCKS.filter(({ file, marks }) => file && !marks.tested)
  return Object.fromEntries(
    [...named, ...named.filter((block) => block.page === page)].map(({ file, text }) => [file, text]),
  )
}

/** Makes a test's title of a block's place, in full. */
export const byPlace = (blocks) => blocks.map((block) => [block.place, block])
