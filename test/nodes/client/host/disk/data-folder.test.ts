import { lstatSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it, onTestFinished } from 'vitest'
import { toWord } from '../../../../../base/hex.ts'
import { claimDataFolder } from '../../../../../nodes/client/host/disk/data-folder.ts'
import { scratch } from '../../../../scratch.ts'
import { built, launch } from '../node-process.ts'

const GENESIS = toWord(1)
const claim = (folder, givenFiles = []) => claimDataFolder(folder, { genesisHash: GENESIS, givenFiles })
const snapshot = (folder) =>
  ['.', ...readdirSync(folder)].map((name) => [name, lstatSync(join(folder, name), { bigint: true }).mtimeNs])

async function expectRefusal(folder, problem) {
  const before = snapshot(folder)
  await expect(claim(folder)).rejects.toMatchObject({ name: 'InputError', message: expect.stringContaining(folder) })
  await expect(claim(folder)).rejects.toThrow(problem)
  expect(snapshot(folder)).toEqual(before)
}

it('makes and labels a folder, which can be claimed again once released', async () => {
  const folder = scratch()('a/b/data')
  await (await claim(folder)).release()
  await (await claim(folder)).release()
  expect(readdirSync(folder)).toEqual(['chainquake.json'])
  expect(JSON.parse(readFileSync(join(folder, 'chainquake.json'), 'utf8'))).toEqual({ format: 2, genesis: GENESIS })
})

it('takes a folder that holds only its own input files, or what a volume or a crash leaves', async () => {
  const at = scratch({ 'genesis.json': '', 'keys/v0': '', 'lost+found/x': '', 'chainquake.json.draft': '{' })
  await (await claim(at(), [at('genesis.json'), at('keys/v0')])).release()
  expect(readdirSync(at()).sort()).toEqual(['chainquake.json', 'genesis.json', 'keys', 'lost+found'])
})

it.each([
  [{ 'chainquake.json': JSON.stringify({ format: 1, genesis: toWord(2) }) }, `another genesis: it has ${toWord(2)}`],
  [{ 'chainquake.json': '{ "format": 3 }' }, 'has the newer format 3, and this version reads format 2'],
  [{ 'chainquake.json': '[]' }, 'names no format'],
  [{ 'chainquake.json': '{' }, 'not valid JSON'],
  [{ 'geth/chaindata': '' }, `is not empty and not chainquake's: it holds "geth"`],
])('refuses %j, and changes nothing', (files, problem) => expectRefusal(scratch(files)(), problem))

it('refuses a file, and a folder that cannot be made', async () => {
  const at = scratch({ file: '' })
  await expect(claim(at('file'))).rejects.toThrow(`the data folder ${at('file')} is a file, not a folder`)
  await expect(claim(at('file/data'))).rejects.toThrow(`cannot use the data folder ${at('file/data')}: not a directory`)
})

it('locks each of two folders whose paths differ only beyond the length of a socket address', async () => {
  const at = scratch()
  const folders = ['a', 'b'].map((name) => at('x'.repeat(150), name))
  const locks = [await claim(folders[0]), await claim(folders[1])]
  await expectRefusal(folders[0], 'is in use by another node')
  for (const lock of locks) await lock.release()
  expect(readdirSync(folders[0])).toEqual(['chainquake.json'])
})

it('never gives a folder to two that ask together', async () => {
  const folder = scratch()()
  const outcomes = await Promise.allSettled(Array.from({ length: 8 }, () => claim(folder)))
  const locks = outcomes.filter(({ status }) => status === 'fulfilled').map(({ value }) => value)
  for (const lock of locks) await lock.release()
  expect(locks.length).toBeLessThanOrEqual(1)
  for (const { reason } of outcomes) if (reason) expect(reason.message).toContain('is in use')
})

it('is held by a stopped process, and freed by its kill', async () => {
  const folder = scratch()()
  const script = `import { lockFolder } from ${built('host/disk/folder-lock.js')}
    await lockFolder(${JSON.stringify(folder)})
    console.log('locked')`
  const { child, until, lines, ended } = launch([process.execPath, '--input-type=module', '-e', script])
  await until(() => lines.stdout.includes('locked'))
  const [theirs] = readdirSync(folder)
  child.kill('SIGSTOP')
  await expectRefusal(folder, 'is in use by another node')
  child.kill('SIGKILL')
  await ended
  const lock = await claim(folder)
  onTestFinished(() => lock.release())
  expect(readdirSync(folder)).not.toContain(theirs)
})
