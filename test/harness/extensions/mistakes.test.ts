// What people get wrong in code of their own is never a pass, and never a stack trace.
import { readFileSync } from 'node:fs'
import { describe, expect, it } from 'vitest'
import { devnet } from '../../../harness/index.ts'
import { startCommand } from '../../command.ts'
import { scratch } from '../../scratch.ts'

const withExtensions = (extensions) => devnet({ seed: 1, validators: 1, extensions })

async function forever(work) {
  for (;;) await work()
}

describe('a step in code', () => {
  it.each([
    ['was still under way', (_, { step }) => void step('wait', { blocks: 1000 })],
    ['was to begin', (_, { step, sleep }) => void sleep(100).then(() => step('wait', { blocks: 1 }))],
    ['was to begin', (_, { step }) => void forever(() => step('wait', '100ms'))],
  ])('leaves the run unjudged if one that it did not await %s at the end', async (what, run) => {
    await using net = await withExtensions({ steps: [{ name: 'hasty', run }] })
    await net.hasty()
    await expect(net.check()).rejects.toMatchObject({
      verdict: 'inconclusive',
      message: expect.stringContaining(`the step wait ${what} when the steps had ended`),
    })
  })

  it('leaves the run unjudged if one that its undo did not await outlasts the run', async () => {
    const undo = ({ step }) => void step('wait', { blocks: 1000 })
    await using net = await withExtensions({ steps: [{ name: 'hasty', run() {}, undo }] })
    await net.hasty()
    await expect(net.check()).rejects.toThrow('the step wait was still under way when the steps had ended')
  })

  it('does not keep a failed run from ending by a loop of steps', async () => {
    function run(_, { step, fail }) {
      forever(() => step('wait', '100ms'))
      fail('on purpose')
    }
    await using net = await withExtensions({ steps: [{ name: 'busy', run }] })
    await expect(net.busy()).rejects.toThrow('on purpose')
    await expect(net.check()).resolves.toMatchObject({ verdict: 'pass' })
  })

  it.each([
    ['wait', ({ step }) => step('wait', '1h')],
    ['sleep', ({ sleep }) => sleep(3_600_000)],
  ])('may race a step against a %s, which is never ended early, and is warned of', async (_, timer) => {
    let isLate = false
    const run = (_, tools) =>
      Promise.race([tools.step('wait', { blocks: 2 }), timer(tools).then(() => (isLate = true))])
    await using net = await withExtensions({ steps: [{ name: 'race', run }] })
    await net.race()
    expect(await net.check()).toMatchObject({
      verdict: 'pass',
      warnings: [expect.stringContaining('the step race was still waiting')],
    })
    expect(isLate).toBe(false)
  })

  it('may start a step that a later one awaits', async () => {
    let started
    await using net = await withExtensions({
      steps: [
        {
          name: 'begin',
          run(_, { step }) {
            started = step('wait', { blocks: 2 })
          },
        },
        { name: 'end', run: () => started },
      ],
    })
    await net.begin()
    await net.end()
    const { verdict, warnings } = await net.check()
    expect([verdict, warnings]).toEqual(['pass', undefined])
  })

  it('is told that sleep takes no unit', async () => {
    await using net = await withExtensions({ steps: [{ name: 'nap', run: (_, { sleep }) => sleep('2s') }] })
    await expect(net.nap()).rejects.toThrow("sleep takes a number of milliseconds, and was given '2s'")
  })
})

describe('a check in code', () => {
  async function judgedBy(judge) {
    await using net = await withExtensions({ checks: [{ name: 'ours', judge }] })
    return (await net.check().catch(({ result }) => result)).checks.at(-1)
  }

  it('is heard when it objects in work that it did not await', async () => {
    const check = await judgedBy(({ chain }, findings) => {
      findings.examine()
      chain.forEach(async () => {
        for (let turn = 0; turn < 100; turn++) await null
        findings.violation('late')
      })
    })
    expect(check.verdict).toBe('fail')
  })

  it('has what it objects with put into the form of a report', async () => {
    const { violations } = await judgedBy((_, findings) => {
      findings.violation(new Error('first'), { block: 1n, details: 'one line', owed: 5n })
      findings.violation('second', { block: '0x1', node: 7 })
      findings.violation('third', 'somewhere')
    })
    expect(violations).toMatchObject([
      { message: 'first', block: 1, details: ['one line', 'owed: 5'] },
      { message: 'second', block: 1, details: ['node: 7'] },
      { message: 'third', details: ['somewhere'] },
    ])
  })

  it('does not pass by examining something that is no count', async () => {
    expect(await judgedBy((_, findings) => findings.examine({}))).toMatchObject({
      verdict: 'inconclusive',
      reason: 'examine takes a count, and was given {}',
    })
  })
})

describe('a module', () => {
  const stepThat = (body) => `export default { steps: [{ name: 'ours', run(_, { step, sleep, fail }) { ${body} } }] }`
  async function run(command, module, steps = 'ours, wait: 20s') {
    const at = scratch({
      'ours.mjs': module,
      's.yaml': `modules: [./ours.mjs]\nseed: 1\nnetwork: { validators: 1 }\nsteps: [${steps}]`,
    })
    const { status, stdout, stderr } = await startCommand([command, 's.yaml'], at()).ended
    expect(stdout + stderr).not.toMatch(/^ +at |bug in chainquake/m)
    return { status, at, output: (stdout + stderr).replace(/\s+/g, ' ') }
  }

  it.each([
    ['exits', 'process.exit(0)'],
    ['waits for good', 'await new Promise(() => {})'],
  ])('that %s as it loads is bad input', async (_, module) => {
    expect(await run('run', module)).toMatchObject({
      status: 2,
      output: expect.stringMatching(/a module ended the command before it was done.*ours\.mjs/),
    })
  })

  it('that leaves a timer running does not keep the command', async () => {
    expect(await run('validate', `setInterval(() => {}, 100)\n${stepThat('')}`)).toMatchObject({
      status: 0,
      output: expect.stringContaining('1 scenario is valid'),
    })
  })

  it.each(['run', 'replay'])('that throws where nothing catches it is named by %s', async (command) => {
    expect(await run(command, stepThat('Promise.reject(new Error("astray"))'))).toMatchObject({
      status: 3,
      output: expect.stringMatching(/astray.* thrown in \S*ours\.mjs:1/),
    })
  })

  it('that does not await a step which fails is told so', async () => {
    expect(await run('run', stepThat('step("rpc", { method: "nothing" })'))).toMatchObject({
      status: 3,
      output: expect.stringMatching(/nothing awaited the step .*which failed: expected nothing.*missing await/),
    })
  })

  it('that puts off a demand beyond the end of the run is warned of in the reports', async () => {
    const { output, at } = await run('run', stepThat('sleep(3_600_000).then(() => fail("late"))'))
    const reports = ['json', 'md', 'html'].map((kind) =>
      readFileSync(at(`.chainquake/runs/latest/report.${kind}`), 'utf8'),
    )
    for (const text of [output, ...reports])
      expect(text).toContain('the step ours was still waiting when the run ended')
  })

  it('whose last step does not await a demand is no pass', async () => {
    const { status, at } = await run('run', stepThat('step("expect", { progress: 1000 })'), 'ours')
    const [{ problems }] = JSON.parse(readFileSync(at('.chainquake/runs/latest/report.json'), 'utf8')).scenarios
    expect([status, problems[0].message]).toEqual([3, 'the step expect was still under way when the steps had ended'])
  })
})
