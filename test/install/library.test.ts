import { join } from 'node:path'
import { describe, expect, it } from 'vitest'
import { PACKAGE_ROOT } from '../../base/package.ts'
import { folderIn, SOURCES } from './installed.ts'

const PROGRAM = `
  import { devnet, type ScenarioResult, simulate } from 'chainquake'

  const net = await devnet({ validators: 4, seed: 1 })
  await net.crash('v3')
  await net.wait({ blocks: 3 })
  const height: bigint = await net.client('v0').getBlockNumber()
  await net.check()
  await net.close()
  const result: ScenarioResult = await simulate({ name: 'alone', seed: 1, network: { validators: 1 }, steps: [{ wait: '2s' }] })
  console.log(height >= 3n, result.verdict)

  export async function mistakes() {
    // @ts-expect-error
    await devnet({ validators: 'four' })
    // @ts-expect-error
    await net.wait({ blokcs: 3 })
    // @ts-expect-error
    const text: string = await net.client().getBlockNumber()
  }`

/** Of this checkout's types only Node's are in reach, as they are for any user. */
const compilerOptions = {
  strict: true,
  module: 'nodenext',
  target: 'es2023',
  lib: ['es2023', 'esnext.disposable', 'dom'],
  typeRoots: [join(PACKAGE_ROOT, 'node_modules/@types')],
  types: ['node'],
}

describe.each(SOURCES)('installed from %s, the library', (source) => {
  it('has types that take a right program and refuse a wrong one, and runs it', async () => {
    const { run } = folderIn(source, { 'main.ts': PROGRAM, 'tsconfig.json': JSON.stringify({ compilerOptions }) })
    expect(await run(join(PACKAGE_ROOT, 'node_modules/.bin/tsc'))).toMatchObject({ status: 0, stdout: '' })
    expect(await run('node', 'main.js')).toEqual({ status: 0, stdout: 'true pass\n', stderr: '' })
  })

  it('exports only what the manual names', async () => {
    const script = `
      console.log(Object.keys(await import('chainquake')).join(' '))
      await import('chainquake/dist/base/hex.js').catch(({ code }) => console.log(code))`
    const { stdout } = await folderIn(source, { 'main.js': script }).run('node', 'main.js')
    expect(stdout).toBe(
      'VerdictError devnet networkArbitrary scenarioArbitrary simulate\nERR_PACKAGE_PATH_NOT_EXPORTED\n',
    )
  })
})
