import { cpSync, writeFileSync } from 'node:fs'
import { gzipSync } from 'node:zlib'
import { inFolder, savedChain } from '../harness/cli/saved-chain.ts'

let chain
async function chainFile(name) {
  chain ??= await savedChain('qbft', 4)
  return chain.files[name]
}

const file = (contentOf) => async (name) => writeFileSync(name, await contentOf())

async function dataFolder(name, { ok }, parts = ['first.rlp']) {
  for (const part of ['genesis.json', ...parts]) writeFileSync(part, await chainFile(part))
  await ok('import', ...parts, ...inFolder(name))
}

async function runFolder(name, { ok }) {
  writeFileSync('short.yaml', 'network: { validators: 1 }\nsteps: [wait: { blocks: 2 }]')
  await ok('run', 'short.yaml', '--seed', '1', '--out', name)
}

/** What the pages take a reader to have, by its path. Each is made in the current folder of a `workplace`. */
export const BELONGINGS = {
  'genesis.json': file(() => chainFile('genesis.json')),
  'chain.rlp': file(() => chainFile('first.rlp')),
  'more.rlp.gz': file(async () => gzipSync(await chainFile('second.rlp'))),
  data: dataFolder,
  async tuesday(name, place) {
    await dataFolder('later', place, ['first.rlp', 'second.rlp'])
    await place.ok('snapshot', 'save', '--datadir', 'later', '--out', name)
  },
  results: runFolder,
  'results-of-main': (name) => cpSync('results', name, { recursive: true }),
  shards: (name) => cpSync('results', `${name}/1`, { recursive: true }),
}
