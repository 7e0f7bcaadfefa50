import { execFileSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { buffer } from 'node:stream/consumers'
import { expect, it } from 'vitest'
import { tarOf } from '../../../../harness/runtimes/docker/tar.ts'
import { scratch } from '../../../scratch.ts'

it('makes an archive that tar unpacks, whatever the lengths of names and contents', async () => {
  const path = scratch()
  const files = [0, 1, 511, 512, 513].flatMap((size) =>
    [99, 100, 101, 240].map((length) => ({
      path: `${size}/`.padEnd(length, 'n'),
      content: Buffer.alloc(size, length),
    })),
  )
  execFileSync('tar', ['-xf', '-', '-C', path()], { input: await buffer(tarOf(files)), stdio: 'pipe' })
  for (const file of files) expect(readFileSync(path(file.path))).toEqual(file.content)
})

it('records modes and owners', async () => {
  const entries = [{ path: 'data' }, { path: 'data/key', content: Buffer.from('k'), mode: 0o600, ownerId: 1000 }]
  const listing = execFileSync('tar', ['--numeric-owner', '-tvf', '-'], { input: await buffer(tarOf(entries)) })
  const [folder, key] = listing.toString().split('\n')
  expect(folder).toMatch(/^drwxr-xr-x .*\b0\W+0 .* data\/?$/)
  expect(key).toMatch(/^-rw------- .*1000\W+1000 .* data\/key$/)
})
