import { expect, it } from 'vitest'
import { checkNamed, objections, simulate } from '../../simulate.ts'

const network = { validators: 4, blockTime: '1s', maxRequestTimeout: '2s' }
const firstViolation = async (steps, mutant, check) =>
  checkNamed((await simulate({ network, steps }, { mutant })).result, check).violations[0]?.message

it('a block that is prepared in the place of a locked one violates agreement without a fork', async () => {
  const steps = [{ drop: { kind: 'commit' } }, { wait: '4s' }, 'heal', { wait: '4s' }, { wipe: 'v0' }, { wipe: 'v1' }]
  expect(await firstViolation(steps, 'prepared-block-ignored', 'agreement')).toMatch(/though a quorum had sent commits/)
  expect(objections((await simulate({ network, steps })).result)).toEqual([])
})

it('a validator that never votes again violates liveness while the chain goes on', async () => {
  expect(await firstViolation([{ wait: '3s' }, { wipe: 'v1' }], 'no-vote-after-sync', 'liveness')).toMatch(
    /v1 is a validator, and cast no vote/,
  )
})

it('a moment that does not come fails its step, unless it is optional', async () => {
  const waitFor = { moment: 'round-change', within: '2s' }
  expect(objections((await simulate({ network, steps: [{ waitFor }] })).result)).toEqual([
    'expected the moment "round-change" on a node within 2s',
  ])
  expect(
    objections((await simulate({ network, steps: [{ waitFor: { ...waitFor, optional: true } }] })).result),
  ).toEqual([])
})

it('the step after a moment comes in the same instant', async () => {
  const { history } = await simulate({ network, steps: [{ waitFor: { moment: 'commit', on: 'v2' } }, { crash: 'v2' }] })
  const crash = history.entries.findIndex(({ change }) => change === 'crashed')
  const last = history.entries.slice(0, crash).findLast(({ type, node }) => type === 'event' && node === 'v2')
  expect(last).toMatchObject({ event: { kind: 'commit' }, atMs: history.entries[crash].atMs })
})
