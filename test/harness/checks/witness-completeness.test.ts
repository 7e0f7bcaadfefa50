import { describe, expect, it } from 'vitest'
import { ZERO_HASH } from '../../../base/hex.ts'
import { witnessCompleteness } from '../../../harness/checks/witness-completeness.ts'
import { checkNamed, lying, objections, simulate } from '../../simulate.ts'
import { BOB, judge, testChain } from '../verify/test-history.ts'

describe('in a run', () => {
  const scenario = {
    network: { validators: 1 },
    steps: [{ load: { kind: 'blockhash', tps: 4 } }, { wait: { blocks: 5 } }],
  }

  it('passes the client', async () => {
    const { result } = await simulate(scenario)
    expect(objections(result)).toEqual([])
    expect(checkNamed(result, 'witness-completeness')).toMatchObject({ verdict: 'pass', examined: result.blocks })
  })

  it.each([
    ['state', (list) => list.slice(1), /lacks the trie node 0x\w{64} on the path to .*0x\w{40}, needed by /],
    ['codes', (list) => list.slice(1), /lacks the code 0x\w{64} of 0x\w{40}, needed by transaction \d/],
    ['headers', (list) => list.slice(-1), /lacks the header of block \d.* for BLOCKHASH\(\d\) by transaction \d/],
  ])('fails a client whose answer lacks one of its %s', async (name, cut, message) => {
    const start = lying('debug_executionWitness', (witness) => ({ ...witness, [name]: cut(witness[name]) }))
    const { result } = await simulate(scenario, { start })
    expect(objections(result)).toEqual([expect.stringMatching(/^witness-completeness: v0's block \d/)])
    expect(objections(result)[0]).toMatch(message)
  })
})

async function witnessed(chain, options) {
  const witness = await chain.fullWitness()
  const added = await chain.add({ txs: [{ to: BOB, value: 1n }], ...options })
  added.entry.witness = witness
  return added
}

it('examines abandoned blocks too, and counts them', async () => {
  const chain = await testChain()
  const root = chain.head
  const { entry } = await witnessed(chain)
  chain.head = root
  await witnessed(chain, { txs: [] })
  await witnessed(chain)
  const figures = [{ name: 'abandoned blocks', value: 1 }]
  expect(await judge(witnessCompleteness, chain)).toMatchObject({ verdict: 'pass', examined: 3, figures })
  entry.witness.state = []
  expect((await judge(witnessCompleteness, chain)).text).toContain('lacks the trie node')
})

it('skips a client without the method, and doubts one that refuses', async () => {
  const chain = await testChain()
  await chain.add()
  expect((await judge(witnessCompleteness, chain)).verdict).toBe('skipped')
  await witnessed(chain)
  chain.facts.push({ type: 'unanswered', node: 'v0', method: 'debug_executionWitness', number: 1, reason: 'busy' })
  expect(await judge(witnessCompleteness, chain)).toMatchObject({
    verdict: 'inconclusive',
    reason: 'v0 did not answer debug_executionWitness for block 1: busy',
  })
})

it.each([[7], ['0xc0'], [{ state: [], codes: [] }], [{ state: [7], codes: [], headers: [] }]])(
  'fails the malformed witness %j',
  async (witness) => {
    const chain = await testChain()
    Object.assign((await chain.add()).entry, { witness })
    expect(await judge(witnessCompleteness, chain)).toMatchObject({
      verdict: 'fail',
      text: expect.stringContaining('has a malformed witness'),
    })
  },
)

it.each([
  ['has the stateRoot', { fields: { stateRoot: ZERO_HASH } }],
  ['is invalid', { txs: [{ to: BOB, nonce: 9n, skip: true }] }],
])('leaves a block that %s… to state-root, and its child too', async (fault, options) => {
  const chain = await testChain()
  await witnessed(chain, options)
  await witnessed(chain)
  expect(await judge(witnessCompleteness, chain)).toMatchObject({
    verdict: 'inconclusive',
    reason: expect.stringMatching(`witness of block 1 cannot be judged, since block 1 .* ${fault}.*: see state-root`),
  })
})

it('reports a wrong block itself where the full state is unknown', async () => {
  const chain = await testChain()
  chain.forget(await chain.add())
  await witnessed(chain, { fields: { stateRoot: ZERO_HASH } })
  expect((await judge(witnessCompleteness, chain)).text).toContain(
    'is wrong by its own witness, which lacks nothing: it has the stateRoot',
  )
})
