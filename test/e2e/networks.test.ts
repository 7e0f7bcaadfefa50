import { readdirSync } from 'node:fs'
import { expect, it } from 'vitest'
import { checkNamed, objections, simulate } from '../simulate.ts'
import { describeWithVectors, readVector, vectorPath } from '../vectors.ts'

const steps = [
  { load: { kind: 'mixed', tps: 20, count: 20 } },
  { wait: { blocks: 2 } },
  { crash: 'v0' },
  { restart: 'v0' },
  { expect: { progress: 2 } },
]

function expectAllJudged(result) {
  expect(objections(result)).toEqual([])
  const unjudged = result.checks.filter(({ verdict }) => verdict !== 'pass').map(({ name }) => name)
  expect(unjudged).toEqual(['payload-status', 'history', 'rpc-exposure', 'differential'])
  expect(result.transactions).toBe(20)
}

it.each([1, 2, 4, 6, 7, 16])('a network of %i validators works', async (validators) => {
  const { result, history } = await simulate({ network: { validators }, steps })
  expectAllJudged(result)
  expect(history.all('commit').at(-1).validators).toHaveLength(validators)
  expect(checkNamed(result, 'seals').examined).toBeGreaterThanOrEqual(4 * validators)
})

it.each([
  ['london', 'baseFeePerGas', 'withdrawalsRoot'],
  ['shanghai', 'withdrawalsRoot', 'blobGasUsed'],
  ['cancun', 'parentBeaconBlockRoot', 'requestsHash'],
  ['prague', 'requestsHash', 'blockAccessListHash'],
  ['osaka', 'requestsHash', 'blockAccessListHash'],
])('a %s network works, with %s and without %s', async (fork, present, absent) => {
  const { result, history } = await simulate({ network: { validators: 2, fork }, steps })
  expectAllJudged(result)
  expect(history.all('block').at(-1).block).toHaveProperty(present)
  expect(history.all('block').at(-1).block).not.toHaveProperty(absent)
})

describeWithVectors("other networks' genesis files", () => {
  const read = (file) => readVector('qbft/genesis', file)
  const files = () => readdirSync(vectorPath('qbft/genesis')).filter((file) => read(file).config)

  it('are six', () => expect(files()).toHaveLength(6))

  it.each(files())('%s runs a scenario', async (file) => {
    const chainId = { rpc: { on: 'all', method: 'eth_chainId', result: read(file).config.chainId } }
    const { result } = await simulate({
      network: { genesis: vectorPath('qbft/genesis', file) },
      steps: [...steps, chainId],
    })
    expectAllJudged(result)
  })
})
