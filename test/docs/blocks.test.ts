// No block of a page goes untested without saying so.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it } from 'vitest'
import { parse } from 'yaml'
import { PACKAGE_ROOT } from '../../base/package.ts'
import { BLOCKS, blocksOfKind, byPlace, PAGES, UNTESTED_KINDS } from './pages.ts'
import { missingFrom } from './shown-output.ts'

const MARKS = ['file', 'from', 'tested', ...UNTESTED_KINDS]
/** Indented, between tildes, within a quotation, or not closed. */
const OTHER_BLOCK = /\n\n {4}\S.*|^[ >]*(```|~~~).*/m

const read = (path) => readFileSync(join(PACKAGE_ROOT, path), 'utf8')
const placesOf = (blocks) => blocks.map(({ place }) => place)

it('has code only between plain fences', () => {
  const missed = PAGES.filter(({ prose }) => OTHER_BLOCK.test(prose))
  expect(missed.map(({ path }) => path)).toEqual([])
})

it('knows the kind of each block', () => {
  const hint = `a block is yaml, sh, console, ts, js, json, mermaid, or text with one of: ${UNTESTED_KINDS.join(', ')}`
  expect(placesOf(BLOCKS.filter(({ kind, marks }) => !kind && !marks.tested)), hint).toEqual([])
})

it('knows each mark', () => {
  expect(placesOf(BLOCKS.filter(({ marks }) => Object.keys(marks).some((mark) => !MARKS.includes(mark))))).toEqual([])
})

it('leaves a block only to a test that reads its page', () => {
  const left = BLOCKS.filter(({ marks }) => 'tested' in marks)
  expect(placesOf(left.filter(({ page, marks }) => !read(marks.tested).includes(page)))).toEqual([])
})

it.each(byPlace(blocksOfKind('json')))('%s is JSON', (_, { text }) => {
  JSON.parse(text)
})

it.each(byPlace(blocksOfKind('workflow')))('%s gives the action only inputs that it has', (_, { text }) => {
  const steps = Object.values(parse(text).jobs).flatMap((job) => job.steps)
  const given = steps
    .filter(({ uses }) => uses?.includes('/chainquake@'))
    .flatMap((step) => Object.keys(step.with ?? {}))
  expect(Object.keys(parse(read('action.yml')).inputs)).toEqual(expect.arrayContaining(given))
})

it.each(byPlace(blocksOfKind('excerpt')))('%s is as its source file has it', (_, { marks, text }) => {
  expect(missingFrom(read(marks.from), text.replaceAll('// …', '…'))).toBeUndefined()
})
