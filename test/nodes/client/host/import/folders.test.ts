import { existsSync } from 'node:fs'
import { expect, it } from 'vitest'
import { readChainFile } from '../../../../../nodes/client/host/chain-file.ts'
import { claimDataFolder, genesisOfFolder } from '../../../../../nodes/client/host/disk/data-folder.ts'
import { exportFiles } from '../../../../../nodes/client/host/import/export-files.ts'
import { snapshotIn } from '../../../../../nodes/client/host/import/snapshot-folder.ts'
import { refusal, scratch } from '../../../../scratch.ts'
import { chainFolder } from '../node-process.ts'

it.each([
  ['data folder', genesisOfFolder, 'no chainquake.json'],
  ['snapshot', (folder) => snapshotIn(folder).manifest(), 'no manifest.json'],
])('tells a %s that is absent, or cannot be listed, from one that lacks its file', (_, read, lack) => {
  const at = scratch({ file: '', 'other/file': '' })
  expect(refusal(() => read(at('absent')))).toContain('does not exist')
  expect(refusal(() => read(at('file')))).toContain('not a directory')
  expect(refusal(() => read(at('other')))).toContain(lack)
})

it('exports nothing from a data folder that has lost its database', async () => {
  const at = chainFolder()
  const order = { chain: at('genesis.json'), datadir: at('data'), out: at('out') }
  const lock = await claimDataFolder(order.datadir, { ...readChainFile(order.chain), givenFiles: [] })
  await lock.release()
  await expect(exportFiles(order, () => {})).rejects.toMatchObject({
    name: 'InputError',
    message: `the data folder ${order.datadir} holds no whole chain`,
  })
  expect(existsSync(order.out)).toBe(false)
})
