import { existsSync, readdirSync } from 'node:fs'
import { join, posix } from 'node:path'
import { expect, it } from 'vitest'
import { PACKAGE_ROOT } from '../../base/package.ts'
import { rendered } from '../reports/parsers.ts'
import { PAGES } from './pages.ts'
import { COMMANDS } from './shell.ts'

/** In the reader's project, where `init` writes them. */
const READERS_OWN = ['scenarios/first.yaml', '.github/workflows/chainquake.yml']
const TOP_FOLDERS = readdirSync(PACKAGE_ROOT).filter((name) => name !== '.chainquake')

const HTML = new Map(PAGES.map(({ path, markdown }) => [path, rendered(markdown)]))
const exists = (path) => existsSync(join(PACKAGE_ROOT, path))

/** As GitHub makes them of headings. */
function anchorsOf(html) {
  const names = [...html.matchAll(/<h\d>(.*?)<\/h\d>/gs)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/<[^>]*>|&\w+;|[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-'),
  )
  return names.map((name, index) => {
    const repeats = names.slice(0, index).filter((earlier) => earlier === name).length
    return repeats === 0 ? name : `${name}-${repeats}`
  })
}

function leadsSomewhere(page, link) {
  const [file, anchor] = decodeURI(link).split('#')
  const target = file === '' ? page : posix.join(posix.dirname(page), file)
  if (target.startsWith('..') || !exists(target)) return false
  return anchor === undefined || anchorsOf(HTML.get(target) ?? '').includes(anchor)
}

it.each(PAGES.map(({ path }) => path))('the links of %s lead somewhere', (page) => {
  const links = [...HTML.get(page).matchAll(/<(?:a href|img src)="(?!\w+:)([^"]*)"/g)].map(([, link]) => link)
  expect(links.filter((link) => !leadsSomewhere(page, link))).toEqual([])
})

it('names only paths of the repository that exist', () => {
  const words = [
    ...PAGES.flatMap(({ path, spans }) => spans.flatMap((span) => span.split(' ')).map((word) => [path, word])),
    ...COMMANDS.flatMap(({ block, program, args }) => [program, ...args].map((word) => [block.place, word])),
  ]
  const paths = words.filter(([, word]) => TOP_FOLDERS.includes(/^([\w.-]+)\/[\w./-]*$/.exec(word)?.[1]))
  expect(paths).not.toEqual([])
  expect(paths.filter(([, path]) => !exists(path) && !READERS_OWN.includes(path))).toEqual([])
})
