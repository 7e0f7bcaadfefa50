import { spawnSync } from 'node:child_process'
import { join } from 'node:path'
import { expect, it } from 'vitest'
import { parse } from 'yaml'
import { PACKAGE_ROOT } from '../../../base/package.ts'
import { STEPS } from '../../../harness/steps/index.ts'
import { scratch } from '../../scratch.ts'

function callOf(example) {
  // YAML would read hex as a number.
  const step = parse(example.replace(/\b0x[0-9a-f]+\b(?!')/g, "'$&'"))
  const [name, args] = typeof step === 'string' ? [step] : Object.entries(step)[0]
  return `await net.${name}(${JSON.stringify(args) ?? ''})`
}

it("the published types take every step's examples and the example indexer, and refuse mistakes", () => {
  const program = `
import { devnet } from 'chainquake'
const greet = { name: 'greet', run(args: { who: string }) {} } as const
await using net = await devnet({ consensus: 'pos', extensions: { steps: [greet] } })
${STEPS.flatMap(({ examples }) => examples.map(callOf)).join('\n')}
await net.greet({ who: 'v0' })
const balance: bigint = await net.client('v0').getBalance(net.accounts[0])
// @ts-expect-error
await net.greet({ who: 1 })
// @ts-expect-error
await net.reorg({ depth: 2, winner: 'best' })
// @ts-expect-error
await net.crash()
// @ts-expect-error
await devnet({ runtime: 'cloud' })`
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    module: 'nodenext',
    target: 'esnext',
    types: [],
  }
  const files = ['program.mts', join(PACKAGE_ROOT, 'examples/log-indexer/indexer.ts')]
  const paths = { chainquake: [join(PACKAGE_ROOT, 'dist/harness/index.d.ts')] }
  const at = scratch({
    'program.mts': program,
    'tsconfig.json': JSON.stringify({ compilerOptions: { ...compilerOptions, paths }, files }),
  })
  const { status, stdout } = spawnSync(join(PACKAGE_ROOT, 'node_modules/.bin/tsc'), ['--project', at()], {
    encoding: 'utf8',
  })
  expect([stdout, status]).toEqual(['', 0])
})
