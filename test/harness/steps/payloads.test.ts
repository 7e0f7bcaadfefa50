import { expect, it } from 'vitest'
import { CORRUPTIONS } from '../../../harness/payloads/corruptions.ts'
import { parseScenario } from '../../../harness/scenario/load.ts'
import { checkNamed, lying, objections, simulate } from '../../simulate.ts'

const network = { consensus: 'pos', validators: 1, epochLength: 2 }

it('each corrupted field is refused by its own rule, and not by the hash', async () => {
  const steps = Object.keys(CORRUPTIONS).map((field) => ({ invalidPayload: field }))
  const { result, history } = await simulate({ network, steps: [{ wait: { blocks: 1 } }, ...steps] })
  expect(objections(result)).toEqual([])
  const corrupted = history.all('payload').filter(({ flaw }) => flaw)
  expect(corrupted.map(({ flaw, answer }) => [flaw, answer.status])).toEqual(
    Object.keys(CORRUPTIONS).map((field) => [field, 'INVALID']),
  )
  const unplaced = corrupted.filter(({ answer }) => answer.latestValidHash === null)
  expect(unplaced.map(({ flaw }) => flaw)).toEqual(['blockHash', 'blobHashes'])
})

it('a client that takes a corrupted payload fails', async () => {
  const start = lying('engine_newPayloadV4', (answer) => ({ ...answer, status: 'VALID' }))
  const { result } = await simulate({ network, steps: ['invalidPayload'] }, { start })
  expect(checkNamed(result, 'payload-status').violations[0].message).toMatch(/v0 called .* valid, though its stateRoot/)
})

it.each([
  ['network: { consensus: pos, fork: cancun }\nsteps: [invalidPayload: requests]', /requests needs prague or later/],
  ['steps: [siblingPayloads]', /needs a network with consensus: pos/],
])('%j is refused', (yaml, message) => {
  expect(() => parseScenario(yaml)).toThrow(message)
})

it.each([
  [{ unfinalized: '3s' }, /expected no finality for 3s, but v0 finalized block/],
  [{ finalized: 50, within: '1s' }, /expected block 50 to be finalized, but after 1s v0 has finalized block 0/],
  [{ reorged: 1, within: '1s' }, /the deepest on v0 was of 0/],
])('expect: %j fails where it is not so', async (demand, message) => {
  const { result } = await simulate({ network, steps: [{ expect: demand }] })
  expect(result.problems).toMatchObject([{ verdict: 'fail', message: expect.stringMatching(message) }])
})

const pair = { ...network, validators: 2 }

it('a node that is cut off gets a payload on its own head', async () => {
  const { result } = await simulate({
    network: pair,
    steps: [{ isolate: 'v1' }, { wait: '2s' }, { invalidPayload: { on: 'v1' } }],
  })
  expect(checkNamed(result, 'payload-status')).toMatchObject({
    verdict: 'pass',
    figures: [{ name: 'corrupted', value: 1 }],
  })
})

it.each([
  [{ network: pair, steps: [{ stop: 'v1' }, { siblingPayloads: { on: 'v1' } }] }, /none of v1 is running/],
  [{ network: { ...network, gasLimit: 100_000 }, steps: [{ invalidPayload: 'transactions' }] }, /none to corrupt/],
])('a step that can try nothing is inconclusive: %j', async (scenario, message) => {
  const { result } = await simulate(scenario)
  expect(result.problems).toMatchObject([{ verdict: 'inconclusive', message: expect.stringMatching(message) }])
})

it('a branch that grows below the highest block is no stall', async () => {
  const steps = [{ isolate: 'v2' }, { wait: '6s' }, { crash: ['v0', 'v1'] }, { expect: { stalled: '4s' } }]
  const { result } = await simulate({ network: { ...network, validators: 3 }, steps })
  expect(result.problems[0].message).toMatch(/expected a stall of 4s, but after .* v2 committed block/)
})
