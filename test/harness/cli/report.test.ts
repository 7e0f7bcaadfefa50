import { cpSync, existsSync, readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { Ajv2020 } from 'ajv/dist/2020.js'
import { expect, it } from 'vitest'
import { PACKAGE_ROOT } from '../../../base/package.ts'
import { workplace } from '../../workplace.ts'

const FILES = {
  'suite/calm.yaml':
    'name: calm\nseed: 1\nnetwork: { validators: 2 }\nsteps:\n  - load: { kind: transfers, count: 4 }\n  - wait: { blocks: 2 }\n',
  'suite/stuck.yaml':
    'name: stuck\nseed: 1\nnetwork: { validators: 2 }\nsteps:\n  - crash: v1\n  - expect: { progress: 1, within: 2s }\n',
}
const read = (path) => readFileSync(path, 'utf8')

/** Closed, so that a field which the schema does not describe is a flaw too. */
function flawsIn(folder) {
  const schema = JSON.parse(
    read(join(PACKAGE_ROOT, 'schemas/report.schema.json')).replaceAll(
      '"additionalProperties": {}',
      '"additionalProperties": false',
    ),
  )
  const validate = new Ajv2020().compile(schema)
  return validate(JSON.parse(read(join(folder, 'report.json')))) ? [] : validate.errors
}

it('merges shards into a folder that stands alone, and compares it with a baseline', async () => {
  const { chainquake, ok } = workplace(FILES)
  await Promise.all(
    [1, 2].map((index) => chainquake('run', 'suite', '--shard', `${index}/2`, '--out', `shards/${index}`)),
  )
  expect(await chainquake('report', 'shards/1')).toMatchObject({
    status: 3,
    stdout: expect.stringContaining('Shard 2/2 is missing'),
  })
  for (const [format, file] of [
    ['md', 'report.md'],
    ['html', 'report.html'],
    ['junit', 'junit.xml'],
  ])
    expect(await ok('report', 'shards/1', '--one-shard', '--format', format)).toBe(read(`shards/1/${file}`))

  const merged = await chainquake('report', 'shards', '--baseline', 'shards/1', '--out', 'all')
  expect(merged).toMatchObject({ status: 1, stdout: expect.stringContaining('newly failing: stuck (the step expect)') })
  expect([...flawsIn('shards/1'), ...flawsIn('all')]).toEqual([])
  expect(JSON.parse(read('all/report.json')).scenarios[0]).toMatchObject({
    clients: [{ version: expect.stringMatching(/^chainquake\/v/), nodes: ['v0', 'v1'] }],
    performance: { inclusionMs: { count: 4 }, propagationMs: { p50: expect.any(Number) } },
  })

  rmSync('shards', { recursive: true })
  expect(read('all/report.md')).toContain('chainquake replay all/stuck')
  expect(await chainquake('replay', 'all/stuck')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('confirmed'),
  })
  expect((await chainquake('report', 'all', '--format', 'annotations')).stdout).toMatch(
    /^::error file=suite\/stuck.yaml,line=6,title=fail%3A the step expect%2C in stuck::expected/,
  )
  const inner = `all/${JSON.parse(read('all/report.json')).scenarios[0].folder}/again`
  expect(await chainquake('report', 'all', '--out', inner)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('which is to be copied there'),
  })
  expect(existsSync(inner)).toBe(false)
  expect(await chainquake('report', 'all', '--out', 'all')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('never overwritten'),
  })
})

it("explains a campaign's finding with commands that reproduce it", async () => {
  const { chainquake } = workplace()
  await chainquake('fuzz', '--mutant', 'quorum-too-small', '--seed', '1', '--jobs', '1', '--out', 'found')
  expect(flawsIn('found')).toEqual([])
  expect(existsSync('found/report.html') && existsSync('found/junit.xml')).toBe(true)
  const markdown = read('found/report.md')
  expect(markdown).toContain(read('found/repro.yaml'))
  expect(markdown).toMatch(/`seals` is violated\*\*: node v\d, block \d/)

  const [fromRepro, fromFolder] = markdown.match(/^chainquake .*/gm).map((line) => line.split(' ').slice(1))
  expect((await chainquake(...fromFolder)).status).toBe(1)
  cpSync('found', 'again', { recursive: true })
  const { stdout } = await chainquake('report', 'found', 'again', '--out', 'both', '--format', 'md')
  expect(stdout.match(/replay repro\S+/g)).toEqual(['replay repro.yaml', 'replay repro-2.yaml'])
  expect(read('both/repro-2.yaml')).toBe(read('again/repro.yaml'))
  process.chdir('found')
  expect((await chainquake(...fromRepro)).status).toBe(1)
})

it('names a shipped scenario in a way that works on another machine', async () => {
  const { chainquake } = workplace()
  await chainquake('run', 'mutants/quorum-too-small', '--mutant', 'quorum-too-small', '--out', 'out')
  expect(read('out/report.md')).toMatch(
    /^chainquake run mutants\/quorum-too-small --seed \d+ --mutant quorum-too-small$/m,
  )
})
