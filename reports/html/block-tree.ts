import { type Hex, shortHex } from '../../base/hex.ts'
import { canonicalChain } from '../../harness/history/canonical-chain.ts'
import { Conditions } from '../../harness/history/conditions.ts'
import type { History } from '../../harness/history/history.ts'
import { type Markup, markup } from '../markup.ts'
import { clipped } from '../text.ts'

const BOX = { width: 132, height: 46, gapX: 22, gapY: 12 }
const STRETCHES_MAX = 1000

/** Blocks that follow each other with no branch between them. */
interface Stretch {
  from: number
  to: number
  /** Of its last block. */
  hash: Hex
  isFinal: boolean
  hasViolation: boolean
  /** The nodes that ended on its last block. */
  heads: string[]
  parent?: Stretch
  column: number
  row: number
}

/** Parents before their children. A block at one of the `violated` heights stands alone. */
export function stretchesOf(history: History, violated: ReadonlySet<number>): Stretch[] {
  const blocks = history
    .all('block')
    .map(({ block }) => block)
    .sort((a, b) => Number(a.number) - Number(b.number))
  const final = new Set(canonicalChain(history).map(({ block }) => block.hash))
  const ends = [...Conditions.after(history.entries).nodes]
  const childCounts = new Map<Hex, number>()
  for (const { parentHash } of blocks) childCounts.set(parentHash, (childCounts.get(parentHash) ?? 0) + 1)

  const stretches: Stretch[] = []
  const byLastHash = new Map<Hex, Stretch>()
  for (const { hash, parentHash, number: quantity } of blocks) {
    const number = Number(quantity)
    const parent = byLastHash.get(parentHash)
    const heads = ends.filter(([, { head }]) => head === hash).map(([name]) => name)
    const own = { to: number, hash, heads, isFinal: final.has(hash), hasViolation: violated.has(number) }
    const goesOn =
      parent?.isFinal === own.isFinal &&
      childCounts.get(parentHash) === 1 &&
      parent.heads.length === 0 &&
      !parent.hasViolation &&
      !own.hasViolation
    const stretch = goesOn ? Object.assign(parent, own) : { ...own, from: number, parent, column: 0, row: 0 }
    if (!goesOn) stretches.push(stretch)
    byLastHash.set(hash, stretch)
  }
  layOut(stretches)
  return stretches
}

/** The final chain takes the top row, and a branch the first that is free. */
function layOut(stretches: Stretch[]): void {
  const lastColumns: number[] = []
  for (const stretch of stretches) {
    const { parent, isFinal } = stretch
    stretch.column = parent ? parent.column + 1 : 0
    const isFree = (row: number) =>
      (lastColumns[row] ?? -1) < stretch.column - (row === parent?.row ? 0 : 1) || lastColumns[row] === undefined
    stretch.row = isFinal ? 0 : Math.max(1, parent?.row ?? 0)
    while (!isFinal && !isFree(stretch.row)) stretch.row++
    lastColumns[stretch.row] = stretch.column
  }
}

export function blockTree(history: History, violated: ReadonlySet<number>): Markup {
  const all = stretchesOf(history, violated)
  const shown = all.slice(0, STRETCHES_MAX)
  const width = Math.max(0, ...shown.map((each) => cornerOf(each).x)) + BOX.width + 2
  const height = Math.max(0, ...shown.map((each) => cornerOf(each).y)) + BOX.height + 2
  const left = all.filter(({ isFinal }) => !isFinal).reduce((sum, { from, to }) => sum + to - from + 1, 0)
  return markup`<p class="note">The final chain is the top row. ${left > 0 ? `Dashed, abandoned or on a rival branch: ${left} of the blocks.` : 'No block was abandoned.'}
${shown.some(({ hasViolation }) => hasViolation) && 'Red: a height that a violation names.'} ${all.length > shown.length && `Only the first ${shown.length} stretches are drawn.`}</p>
<div class="scroll"><svg class="tree" width="${width}" height="${height}" role="img" aria-label="block tree">${shown.map(drawn)}</svg></div>`
}

function cornerOf({ column, row }: Stretch): { x: number; y: number } {
  return { x: 1 + column * (BOX.width + BOX.gapX), y: 1 + row * (BOX.height + BOX.gapY) }
}

function drawn(stretch: Stretch): Markup {
  const { from, to, hash, heads, isFinal, hasViolation, parent } = stretch
  const { x, y } = cornerOf(stretch)
  const start = parent && cornerOf(parent)
  const edge =
    start &&
    markup`<path d="M${start.x + BOX.width} ${start.y + BOX.height / 2}h${BOX.gapX / 2}V${y + BOX.height / 2}H${x}"/>`
  const holders = heads.length > 0 ? `head of ${heads.join(' ')}` : ''
  return markup`${edge}<g class="${isFinal ? 'final' : 'abandoned'}${hasViolation && ' violated'}" transform="translate(${x} ${y})"><title>${hash} ${holders}</title><rect width="${BOX.width}" height="${BOX.height}" rx="5"/>
<text x="8" y="15" class="range">${from === to ? `block ${to}` : `blocks ${from}–${to}`}</text><text x="8" y="28">${shortHex(hash)}</text><text x="8" y="40">${clipped(holders, 20)}</text></g>`
}
