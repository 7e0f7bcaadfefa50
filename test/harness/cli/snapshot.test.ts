import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { beforeAll, expect, it } from 'vitest'
import { digestOf } from '../../../nodes/client/snapshot/manifest.ts'
import { objections, simulate } from '../../simulate.ts'
import { workplace } from '../../workplace.ts'
import { inFolder, savedChain } from './saved-chain.ts'

const BODIES = 'chain-bodies-000000.rlp'
let chain

beforeAll(async () => {
  chain = await savedChain('qbft', 70)
})

async function saved() {
  const place = workplace(chain.files)
  await place.ok('import', 'first.rlp', ...inFolder('data'))
  const said = await place.ok('snapshot', 'save', '--datadir', 'data', '--out', 'monday')
  function editManifest(folder, change) {
    const manifest = JSON.parse(readFileSync(place.at(folder, 'manifest.json'), 'utf8'))
    change(manifest)
    writeFileSync(place.at(folder, 'manifest.json'), JSON.stringify(manifest))
  }
  return { ...place, said, editManifest }
}

it('is restored into a data folder that goes on, and never over a chain or another snapshot', async () => {
  const { ok, chainquake, said } = await saved()
  expect(said).toContain('saved block 35')
  await ok('snapshot', 'restore', 'monday', '--datadir', 'copy', '--digest', /digest (\S+)/.exec(said)[1])
  expect(await ok('import', 'second.rlp', ...inFolder('copy'))).toContain(chain.head)
  expect((await chainquake('snapshot', 'restore', 'monday', '--datadir', 'copy')).stderr).toContain(
    'holds a chain already',
  )
  expect((await chainquake('snapshot', 'save', '--datadir', 'copy', '--out', 'monday')).stderr).toContain('not empty')
  await ok('snapshot', 'verify', 'monday')
})

const changing =
  (name, change) =>
  ({ at }) =>
    writeFileSync(at('monday', name), change(readFileSync(at('monday', name))))

it.each([
  ['no manifest', ({ at }) => rmSync(at('monday/manifest.json')), 'half written'],
  ['a file missing', ({ at }) => rmSync(at('monday', BODIES)), `cannot read ${BODIES}`],
  ['a file cut short', changing(BODIES, (bytes) => bytes.subarray(1)), 'is not whole'],
  ['a byte changed', changing(BODIES, (bytes) => bytes.with(500, bytes[500] ^ 1)), 'was altered'],
  [
    'a file struck from its manifest',
    ({ editManifest }) => editManifest('monday', ({ files }) => files.pop()),
    'digest does not match',
  ],
  ['a later format', ({ editManifest }) => editManifest('monday', (it) => it.formatVersion++), 'has format 2'],
  ['another digest than is asked for', () => ['--digest', 'ab'.repeat(32)], 'has the digest'],
])('is never used with %s', async (_, damage, words) => {
  const place = await saved()
  const flags = damage(place) ?? []
  const outcome = await place.chainquake('snapshot', 'restore', 'monday', '--datadir', 'copy', ...flags)
  expect(outcome).toMatchObject({ status: 2, stderr: expect.stringContaining(words) })
  expect(existsSync(place.at('copy'))).toBe(false)
})

it('is compared with a later one: changed hashes are named, and a deletion or a changed final block fails', async () => {
  const { ok, json, chainquake, editManifest } = await saved()
  await ok('import', 'second.rlp', ...inFolder('data'))
  await ok('snapshot', 'save', '--datadir', 'data', '--out', 'tuesday')
  const { differences } = await json('snapshot', 'compare', 'monday', 'tuesday')
  expect(differences).toContainEqual(expect.objectContaining({ file: 'state-000000.rlp', change: 'changed' }))
  expect(differences.map(({ file }) => file)).not.toContain(BODIES)

  editManifest('tuesday', (manifest) => {
    manifest.files = manifest.files.filter(({ name }) => name !== BODIES)
    manifest.files[0].sha256 = manifest.genesis
    manifest.digest = digestOf(manifest)
  })
  expect(await chainquake('snapshot', 'compare', 'monday', 'tuesday/manifest.json')).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(
      /✗ changed +chain-headers-000000.*were final\n✗ deleted +chain-bodies-000000.*2 unexpected/s,
    ),
  })
})

it.each([2, 5, 9])('is restored again by a node that crashed at write %i of the first attempt', async (afterWrites) => {
  const { result, history } = await simulate(`
network: { validators: 1 }
steps:
  - send: { to: $account1 }
  - snapshot: { of: v0, as: monday }
  - join: { name: f0, role: follower, from: $monday }
  - wipe: f0
  - diskFault: { on: f0, kind: crash, afterWrites: ${afterWrites} }
  - restart: f0
  - wait: 2s`)
  expect(objections(result)).toEqual([])
  expect(history.all('lifecycle').map(({ change }) => change)).toContain('crashed')
})
