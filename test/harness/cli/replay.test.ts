import { readFileSync, renameSync, writeFileSync } from 'node:fs'
import { expect, it } from 'vitest'
import { eventually, workplace } from '../../workplace.ts'

const FILES = { 'quiet.yaml': 'network: { validators: 2 }\nsteps: [send: { to: $account1 }, wait: { blocks: 4 }]' }
const saying = (status, text, stream = 'stdout') => ({ status, [stream]: expect.stringMatching(text) })

function rewrite(path, change) {
  writeFileSync(path, change(readFileSync(path, 'utf8')))
}

it('confirms a fingerprint, notices another, and checks a stored history again', async () => {
  const { at, ok, chainquake } = workplace(FILES)
  expect(await chainquake('replay', 'quiet.yaml')).toMatchObject(saying(2, /has no seed/, 'stderr'))
  expect(await chainquake('replay', 'tmp')).toMatchObject(saying(2, /holds no run/, 'stderr'))
  await ok('run', 'quiet.yaml', '--out', 'out')
  for (const target of ['out', 'out/report.json', 'out/quiet', 'out/quiet/scenario.yaml'])
    expect(await ok('replay', target)).toMatch(/fingerprint \w{32} confirmed/)
  rewrite(at('out/report.json'), (text) => text.replace(/"fingerprint": "\w/, '"fingerprint": "x'))
  expect(await ok('replay', 'out')).toContain('the code has changed')

  const history = at('out/quiet/history.jsonl')
  expect(await ok('replay', 'out', '--checks-only')).toMatch(/✓ state-root \(\d+ blocks\)/)
  rewrite(history, (text) => text.replace('"status":"0x1"', '"status":"0x0"'))
  expect(await chainquake('replay', 'out', '--checks-only')).toMatchObject(saying(1, /✗ state-root/))
  rewrite(history, (text) =>
    text.replace('"status":"0x0"', '"status":"0x1"').replace(/.*"phase":"converged"[\s\S]*/, ''),
  )
  expect(await chainquake('replay', 'out', '--checks-only')).toMatchObject(saying(3, /ends before the run did/))
  rewrite(history, (text) => `${text}{"ty`)
  expect(await chainquake('replay', 'out', '--checks-only')).toMatchObject(
    saying(2, /history.jsonl:\d+: this is no entry/, 'stderr'),
  )
})

it('finds the files that a scenario names after its run folder has moved', async () => {
  const { at, ok } = workplace({
    'ours/deploy.yaml': 'network: { validators: 1 }\nsteps: [deploy: { artifact: out/T.json }]',
    'ours/out/T.json': '{ "abi": [], "bytecode": "0x600160005500" }',
  })
  await ok('run', 'ours/deploy.yaml', '--out', 'shards/one')
  renameSync(at('shards/one'), at('downloaded'))
  await ok('replay', 'downloaded', '--out', 'again')
  expect(readFileSync(at('again/deploy/scenario.yaml'), 'utf8')).not.toContain('timeLimit')
  expect(await ok('replay', 'again')).toMatch(/fingerprint \w{32} confirmed/)
})

it('reads a copy that is larger than a scenario may be, and takes a time limit', async () => {
  const { at, chainquake } = workplace({ 'endless.yaml': 'network: { validators: 1 }\nsteps: [wait: 300d]' })
  await chainquake('run', 'endless.yaml', '--out', 'out', '--time-limit', '100ms')
  rewrite(at('out/endless/scenario.yaml'), (text) => `${text}#${'-'.repeat(3 * 2 ** 20)}`)
  expect(await chainquake('replay', 'out', '--time-limit', '200ms')).toMatchObject(saying(3, /time limit of 200ms/))
})

it('holds a run at a block, however much its nodes are asked', async () => {
  const { start, chainquake } = workplace({
    'seeded.yaml': `seed: 1\n${FILES['quiet.yaml'].replace('2 }', '2, blockTime: 100ms }')}`,
  })
  const { terminal, end } = start('replay', 'seeded.yaml', '--until-block', '3')
  await eventually(() => expect(terminal.stdout.text).toContain('Ctrl-C'))
  const urls = terminal.stdout.text.match(/http:\S+/g)
  expect(urls).toHaveLength(2)
  async function ask(url, method, ...params) {
    const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method, params })
    return (await (await fetch(url, { method: 'POST', headers: { 'content-type': 'application/json' }, body })).json())
      .result
  }
  // Each of these takes simulated time, and together more than a block does.
  for (let count = 0; count < 150; count++)
    expect(await ask(urls[0], 'eth_call', { data: '0x4360005260206000f3' })).toMatch(/0{63}3$/)
  for (const url of urls) expect(await ask(url, 'eth_blockNumber')).toBe('0x3')
  terminal.emit('SIGINT')
  expect((await end).status).toBe(0)
  expect(await chainquake('replay', 'seeded.yaml', '--until-block', '900')).toMatchObject(
    saying(3, /before block 900/, 'stderr'),
  )
})
