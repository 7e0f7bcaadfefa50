import { execFileSync } from 'node:child_process'
import { expect, it } from 'vitest'
import { runScenario } from '../../harness/runner/run-scenario.ts'
import { RUNTIMES } from '../../harness/runtimes/index.ts'
import { parseScenario } from '../../harness/scenario/load.ts'
import { findProgram } from '../../nodes/adapters/find-program.ts'
import { describeWithClient } from '../clients.ts'
import { inFolder, savedChain } from '../harness/cli/saved-chain.ts'
import { checkNamed, objections } from '../simulate.ts'
import { workplace } from '../workplace.ts'

describeWithClient('geth', 'geth', () => {
  it('imports our Ere archives, and we its own', async () => {
    const chain = await savedChain('pos', 10)
    const { ok } = workplace(chain.files)
    const geth = (...args) => execFileSync(findProgram('geth'), ['--datadir', ...args], { stdio: 'pipe' })
    await ok('import', 'first.rlp', 'second.rlp', ...inFolder('data'))
    // geth looks only for the names of networks that it knows.
    await ok('export', ...inFolder('data'), '--out', 'ours', '--to', '10', '--network', 'mainnet')
    for (const datadir of ['reader', 'writer']) geth(datadir, 'init', 'genesis.json')
    geth('reader', 'import-history', '--era.format', 'ere', 'ours')
    expect(`${geth('reader', 'db', 'metadata')}`).toContain(chain.head)
    geth('writer', 'import', 'first.rlp', 'second.rlp')
    geth('writer', 'export-history', '--era.format', 'ere', 'theirs', '0', '10')
    await ok('verify', 'era', 'theirs')
    expect(await ok('import', 'theirs', ...inFolder('copy'))).toContain(chain.head)
  })

  it('is audited as a public node, and serves behind the gateway', async () => {
    const scenario = parseScenario(`
network: { consensus: pos, validators: 1, publicNodes: 1, blockTime: 1s, gateway: true, nodes: { p0: { client: geth } } }
steps: [wait: { blocks: 2 }, load: { kind: reads, count: 20 }, stopLoad, expect: { reads: { failed: 0 } }]`)
    const { result } = await runScenario(scenario, { runtime: await RUNTIMES.process.load(), seed: 1 })
    expect(objections(result)).toHaveLength(1)
    expect(checkNamed(result, 'rpc-exposure').violations).toMatchObject([
      { message: 'p0 is public, and serves eth_newPendingTransactionFilter' },
    ])
  })
})
