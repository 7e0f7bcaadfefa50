// What people get wrong in code of their own is never a pass, and never a stack trace.
import { readFileSync } from 'node:fs'
import { describe, expect, it } from 'vitest'
import { devnet } from '../../../harness/index.ts'
import { startCommand } from '../../command.ts'
import { scratch } from '../../scratch.ts'

const withExtensions = (extensions) => devnet({ seed: 1, validators: 1, extensions })

describe('a step in code', () => {
  it.each([
    ['was still under way', (_, { step }) => void step('wait', { blocks: 1000 })],
    ['was to begin', (_, { step, sleep }) => void sleep(100).then(() => step('wait', { blocks: 1 }))],
    ['was to begin', (_, { step, sleep }) => void sleep(3_600_000).then(() => step('wait', { blocks: 1 }))],
    ['was to begin', (_, { step }) => void step('wait', '1h').then(() => step('wait', { blocks: 1 }))],
  ])('leaves the run unjudged if one that it did not await %s at the end', async (what, run) => {
    await using net = await withExtensions({ steps: [{ name: 'hasty', run }] })
    await net.hasty()
    await expect(net.check()).rejects.toMatchObject({
      verdict: 'inconclusive',
      message: expect.stringContaining(`the step wait ${what} when the steps had ended`),
    })
  })

  it('may race a step against a wait for a time', async () => {
    const run = (_, { step }) => Promise.race([step('wait', { blocks: 2 }), step('wait', '60s')])
    await using net = await withExtensions({ steps: [{ name: 'race', run }] })
    await net.race()
    await expect(net.check()).resolves.toMatchObject({ verdict: 'pass' })
  })

  it.each([
    ['was still under way', ({ step }) => void step('wait', { blocks: 1000 })],
    ['was to begin', ({ step, sleep }) => void sleep(3_600_000).then(() => step('wait', { blocks: 1 }))],
    ['was to begin', ({ step }) => void step('wait', '1h').then(() => step('wait', { blocks: 1 }))],
  ])(
    'leaves the run unjudged if one that its undo did not await %s once the network has settled',
    async (what, undo) => {
      await using net = await withExtensions({ steps: [{ name: 'hasty', run() {}, undo }] })
      await net.hasty()
      await expect(net.check()).rejects.toThrow(`the step wait ${what} when the steps had ended`)
    },
  )

  it('may race a step against a sleep that would fail it', async () => {
    const run = (_, { step, sleep, fail }) =>
      Promise.race([step('wait', { blocks: 2 }), sleep(3_600_000).then(() => fail('too slow'))])
    await using net = await withExtensions({ steps: [{ name: 'race', run }] })
    await net.race()
    await expect(net.check()).resolves.toMatchObject({ verdict: 'pass' })
  })

  it('may leave samplers behind, which record nothing of a sleep that is cut short', async () => {
    const asked = []
    async function sample(sleep, read) {
      for (;;) {
        await read()
        await sleep(3_600_000)
      }
    }
    function run(_, { client, note, sleep }) {
      sample(sleep, () => note('sample', 1))
      sample(sleep, async () => asked.push(await client().getBlockNumber()))
    }
    const judge = ({ notes }, findings) => findings.examine(notes('sample').length)
    await using net = await withExtensions({ steps: [{ name: 'watch', run }], checks: [{ name: 'ours', judge }] })
    await net.watch()
    expect((await net.check()).checks.at(-1)).toMatchObject({ verdict: 'pass', examined: 1 })
    expect(asked).toHaveLength(1)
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
    expect((await net.check()).verdict).toBe('pass')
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

  it('that puts off a failure beyond the end of the run is no pass', async () => {
    expect(await run('run', stepThat('sleep(3_600_000).then(() => fail("late"))'))).toMatchObject({
      status: 3,
      output: expect.stringContaining('late'),
    })
  })

  it('whose last step does not await a demand is no pass', async () => {
    const { status, at } = await run('run', stepThat('step("expect", { progress: 1000 })'), 'ours')
    const [{ problems }] = JSON.parse(readFileSync(at('.chainquake/runs/latest/report.json'), 'utf8')).scenarios
    expect([status, problems[0].message]).toEqual([3, 'the step expect was still under way when the steps had ended'])
  })
})
