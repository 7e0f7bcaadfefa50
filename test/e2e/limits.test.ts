import { closeSync, existsSync, openSync, readFileSync, truncateSync } from 'node:fs'
import { describe, expect, it, onTestFinished } from 'vitest'
import { startCommand } from '../command.ts'
import { scratch } from '../scratch.ts'
import { objections, simulate } from '../simulate.ts'
import { workplace } from '../workplace.ts'

const ENDLESS = 'network: { validators: 1 }\nsteps: [wait: 300d]'
const SMALL_HEAP = ['--max-old-space-size=160']

const aliases = Array.from({ length: 12 }, (_, level) => `x-${level + 1}: &a${level + 1} [${`*a${level},`.repeat(9)}]`)

describe('input past a limit is refused in a small heap:', () => {
  const validate = ['validate', 'in.yaml']
  const verify = ['verify', 'qbft', 'in.json']
  const genesis = ['verify', 'qbft', 'none.json', '--genesis', 'in.json']
  it.each([
    ['aliases', validate, `x-0: &a0 a\n${aliases.join('\n')}\nsteps: []`, 'with every alias written out'],
    ['nested YAML', validate, '['.repeat(400_000), 'nested deeper than 64 levels'],
    ['dense YAML', validate, `steps: [${'1,'.repeat(1_000_000)}]`, 'limit of 1000000 YAML tokens'],
    ['steps', validate, `steps:\n${'- heal\n'.repeat(50_000)}`, 'limit of 10000'],
    ['nodes', validate, 'network: { validators: 1e9 }\nsteps: []', 'limit of 128'],
    ['a load rate', validate, 'steps: [load: { tps: 1e9 }]', '5000'],
    ['nested JSON', verify, '['.repeat(5_000_000), 'nested deeper than 100 levels'],
    ['dense JSON', verify, `[${'{},'.repeat(5_000_000)}{}]`, 'limit of 5000000 values'],
    ['JSON lines', verify, '{}\n'.repeat(5_000_001), 'limit of 5000000 values'],
    ['large numbers', verify, `[${'1e30,'.repeat(5_000_001)}1]`, 'limit of 5000000 values'],
    ['lines of hex', verify, '0x\n'.repeat(5_000_001), 'limit of 5000000 values'],
    ['a dense genesis', genesis, `[${'{},'.repeat(5_000_000)}{}]`, 'limit of 2000000 values'],
  ])('%s', async (_, args, text, cause) => {
    const { status, stderr } = await startCommand(args, scratch({ [args.at(-1)]: text })(), SMALL_HEAP).ended
    expect(stderr).toContain(cause)
    expect(status).toBe(2)
  })

  it('a file of 4 GiB, whichever command reads it', async () => {
    const { at, chainquake } = workplace({ big: '' })
    truncateSync(at('big'), 2 ** 32)
    for (const [mebibytes, command] of [
      [2, 'validate big'],
      [256, 'verify qbft big'],
      [32, 'import big --chain big'],
      [256, 'verify witness --block big --witness big --chain hoodi'],
    ])
      expect(await chainquake(...command.split(' '))).toMatchObject({
        status: 2,
        stderr: `error: big is larger than the limit of ${mebibytes} MiB\n`,
      })
  })
})

it.each([
  ['a large number', ', 1e30]', 'item 1: the header is not RLP'],
  ['no end', '', 'reached end of input'],
])('16 MB of hex in JSON with %s is read in a small heap', async (_, end, cause) => {
  const text = `[${Array(16_000).fill(`"0x${'00'.repeat(500)}"`)}${end}`
  const { stderr } = await startCommand(['verify', 'qbft', 'in.json'], scratch({ 'in.json': text })(), SMALL_HEAP).ended
  expect(stderr).toContain(cause)
})

it('dense JSON beside a scenario is left out in a small heap', async () => {
  const at = scratch({ 'a.yaml': 'steps: [heal]', 'dense.json': `{"network":1,"a":[${'{},'.repeat(9_000_000)}{}]}` })
  expect(await startCommand(['validate', '.'], at(), SMALL_HEAP).ended).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('left out dense.json'),
  })
})

describe('a scenario that never ends', () => {
  it('hits its time limit, which says where it was and what to do', async () => {
    const { at, chainquake } = workplace({ 'endless.yaml': `timeLimit: 1h\n${ENDLESS}` })
    const { status, stdout } = await chainquake('run', 'endless.yaml', '--time-limit', '1s', '--out', 'out')
    expect(status).toBe(3)
    expect(stdout).toContain('did not end within its time limit of 1s of real time')
    expect(stdout).toMatch(/it had got to "(wait: 300d|starting)", at block \d+/)
    expect(stdout).toContain('set timeLimit in the scenario or give --time-limit')
    const [result] = JSON.parse(readFileSync(at('out/report.json'), 'utf8')).scenarios
    expect(result).toMatchObject({ verdict: 'inconclusive', checks: [] })
    expect(result.fingerprint).toBeUndefined()
    expect(readFileSync(at('out/endless/scenario.yaml'), 'utf8')).toContain('timeLimit: 1s')
  })

  it('hits it in steps that take no time, too', async () => {
    const steps = '[repeat: { times: 100000, steps: [repeat: { times: 9000, steps: [heal] }] }]'
    const { chainquake } = workplace({ 'busy.yaml': `timeLimit: 2s\nnetwork: { validators: 1 }\nsteps: ${steps}` })
    expect(await chainquake('run', 'busy.yaml')).toMatchObject({
      status: 3,
      stdout: expect.stringContaining('did not end within its time limit of 2s of real time'),
    })
  })

  it('keeps a failure that came before the limit', async () => {
    const at = scratch({
      'slow.mjs': `export default { steps: [{
        name: 'doom', run: (_, { fail }) => fail('it broke'), undo: (tools) => tools.sleep(1e12) }] }`,
    })
    const { loadCatalogue } = await import('../../harness/extensions/modules.ts')
    await loadCatalogue([at('slow.mjs')])
    const { result } = await simulate({
      timeLimit: '3s',
      modules: at('slow.mjs'),
      network: { validators: 1 },
      steps: ['doom'],
    })
    expect(result.verdict).toBe('fail')
    expect(objections(result)).toEqual(['it broke', expect.stringContaining('it had got to "doom"')])
  })

  it('is stopped from outside if a step never gives the thread back, and the next one runs', async () => {
    const { chainquake } = workplace({
      'block.mjs': `export default { steps: [{
        name: 'block', run() { Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0) } }] }`,
      'a.yaml': 'timeLimit: 3s\nmodules: block.mjs\nnetwork: { validators: 1 }\nsteps: [block]',
      'b.yaml': 'network: { validators: 1 }\nsteps: [wait: 2s]',
    })
    const { status, stdout } = await chainquake('run', 'a.yaml', 'b.yaml', '--jobs', '1')
    expect(stdout).toContain('went past its time limit of 3s, and was stopped after 13s')
    expect(stdout).toContain('✓ pass  b')
    expect(status).toBe(3)
  })

  it('says so if the memory runs out first', async () => {
    const at = scratch({
      'hoard.mjs': `export default { steps: [{
        name: 'hoard', run() { for (const all = []; ; ) all.push(new Array(10_000).fill(1)) } }] }`,
      'a.yaml': 'modules: hoard.mjs\nnetwork: { validators: 1 }\nsteps: [hoard]',
    })
    const { status, stdout } = await startCommand(['run', 'a.yaml'], at(), SMALL_HEAP).ended
    expect(stdout).toContain('the scenario ran out of memory')
    expect(status).toBe(3)
  })

  it.each(['0s', '8d', '5'])('cannot be given the limit %s', async (limit) => {
    const { chainquake } = workplace({ 'endless.yaml': ENDLESS })
    expect(await chainquake('run', 'endless.yaml', '--time-limit', limit)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/^error: --time-limit: /),
    })
  })
})

it.skipIf(!existsSync('/dev/full'))('output to a full disk is an error, and no pass', async () => {
  const full = openSync('/dev/full', 'w')
  onTestFinished(() => closeSync(full))
  const { ended } = startCommand(['list', 'mutants'], scratch()(), [], { stdio: ['ignore', full, 'pipe'] })
  expect(await ended).toMatchObject({ status: 3, stderr: 'error: cannot write the output: no space left on device\n' })
})
