import { digestOf, MANIFEST_FILE, type Manifest, type ManifestFile } from './manifest.ts'

/** No chain is without these. */
const ESSENTIAL = /^(chain|state|state-(meta|blocks|versions|ancestors))-0+\.rlp$/

interface Difference {
  file: string
  change: 'added' | 'changed' | 'deleted'
  /** Whether a node that goes on and prunes brings it about. */
  isExpected: boolean
  detail: string
}

/** How a later snapshot of a node differs from an earlier one. */
export function compareManifests(older: Manifest, newer: Manifest): Difference[] {
  const [before, after] = [older, newer].map(({ files }) => new Map(files.map((file) => [file.name, file])))
  const ofManifest = (detail: string): Difference => ({
    file: MANIFEST_FILE,
    change: 'changed',
    isExpected: false,
    detail,
  })
  return [
    ...Object.entries({ older, newer }).flatMap(([which, manifest]) =>
      digestOf(manifest) === manifest.digest ? [] : ofManifest(`the ${which} one does not match its own digest`),
    ),
    ...(older.genesis === newer.genesis
      ? []
      : [ofManifest(`the genesis was ${older.genesis} and is ${newer.genesis}`)]),
    ...(newer.finalized >= older.finalized
      ? []
      : [ofManifest(`the finalized block went back from ${older.finalized} to ${newer.finalized}`)]),
    ...older.files.flatMap((file): Difference[] => {
      const now = after?.get(file.name)
      if (!now) return [{ file: file.name, change: 'deleted', ...deletion(file, older, newer) }]
      if (now.sha256 === file.sha256) return []
      const isSettled = file.blocks && `${file.blocks}` === `${now.blocks}` && file.blocks[1] <= older.finalized
      const detail = `${file.sha256} → ${now.sha256}${isSettled ? `, though ${blocksOf(file)} were final` : ''}`
      return [{ file: file.name, change: 'changed', isExpected: !isSettled, detail }]
    }),
    ...newer.files
      .filter(({ name }) => !before?.has(name))
      .map((file): Difference => ({ file: file.name, change: 'added', isExpected: true, detail: blocksOf(file) })),
  ]
}

function deletion(file: ManifestFile, older: Manifest, newer: Manifest): Pick<Difference, 'isExpected' | 'detail'> {
  const { name, blocks } = file
  if (!blocks) {
    // A table that shrinks loses its last parts.
    const kindOf = (other: string) => other.replace(/\d+\.rlp$/, '')
    const leavesGap = newer.files.some((other) => kindOf(other.name) === kindOf(name) && other.name > name)
    const isExpected = !leavesGap && !ESSENTIAL.test(name)
    return { isExpected, detail: isExpected ? 'its table has shrunk' : 'its table cannot do without it' }
  }
  if (name.startsWith('chain-bodies') && blocks[1] < newer.oldestBlock)
    return { isExpected: true, detail: `${blocksOf(file)} were pruned` }
  if (blocks[0] > Math.max(older.finalized, newer.block.number))
    return { isExpected: true, detail: `${blocksOf(file)} were abandoned` }
  return { isExpected: false, detail: `${blocksOf(file)} are neither pruned nor abandoned` }
}

function blocksOf({ blocks }: ManifestFile): string {
  return blocks ? `blocks ${blocks[0]} to ${blocks[1]}` : ''
}
