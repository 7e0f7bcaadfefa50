import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, it } from 'vitest'
import { PACKAGE_ROOT, VERSION } from '../../base/package.ts'
import { describeWithDocker } from '../docker.ts'
import { folderIn, SOURCES } from './installed.ts'

const RESTART = {
  'restart.yaml': `
    network: { validators: 2, blockTime: 500ms }
    steps:
      - load: { kind: mixed, count: 10 }
      - wait: { blocks: 2 }
      - crash: v1
      - restart: v1
      - expect: { progress: 2, within: 60s }`,
}

async function expectToRunOn(runtime, source) {
  const { scenarios } = await folderIn(source, RESTART).reportOf(['run', 'restart.yaml', '--runtime', runtime])
  expect(scenarios).toMatchObject([
    { runtime, verdict: 'pass', transactions: expect.toSatisfy((count) => count >= 10) },
  ])
}

describe.each(SOURCES)('installed from %s, chainquake', (source) => {
  it('is found by npx', async () => {
    const end = await folderIn(source).run('npx', '--offline', '--no', '--', 'chainquake', '--version')
    expect(end).toMatchObject({ status: 0, stdout: `${VERSION}\n` })
  })

  it('passes the qbft suite', async () => {
    const { verdict, scenarios } = await folderIn(source).reportOf(['run', 'qbft'])
    expect(verdict).toBe('pass')
    expect(scenarios).toHaveLength(readdirSync(join(PACKAGE_ROOT, 'scenarios/qbft')).length)
  })

  it.each(['qbft', 'pos'])('fuzzes %s', async (consensus) => {
    const args = ['fuzz', '--consensus', consensus, '--runs', '10', '--seed', String(SOURCES.indexOf(source) + 1)]
    expect(await folderIn(source).reportOf(args)).toMatchObject({ verdict: 'pass', campaign: { runs: { pass: 10 } } })
  })

  it('passes the scenario that init writes, and draws its page', async () => {
    const { chainquake, reportOf, read } = folderIn(source)
    expect(await chainquake('init')).toMatchObject({ status: 0 })
    const [, schema] = /\$schema=(.*)/.exec(read('scenarios/first.yaml'))
    expect(JSON.parse(read(join('scenarios', decodeURI(schema))))).toHaveProperty('properties.steps')
    expect((await reportOf(['run', 'scenarios'])).verdict).toBe('pass')
    expect(read('out/report.html')).toContain('uPlot')
  })

  it('runs nodes as processes', () => expectToRunOn('process', source))

  describeWithDocker('with Docker', () => {
    it('runs nodes in containers', () => expectToRunOn('docker', source))
  })
})
