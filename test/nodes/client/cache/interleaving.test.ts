import { isDeepStrictEqual } from 'node:util'
import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { toWord } from '../../../../base/hex.ts'
import { cacheGuard } from '../../../../harness/checks/cache-guard.ts'
import { runCheck } from '../../../../harness/checks/check.ts'
import { History } from '../../../../harness/history/history.ts'
import { createLender } from '../../../../nodes/client/cache/lender.ts'
import { changesOf, plainState, readOut } from './plain-state.ts'

const index = fc.integer({ min: 0, max: 2 })
const indexes = (minLength) => fc.array(index, { minLength, maxLength: 3 })
const change = fc.record({
  nonce: fc.nat(9),
  code: fc.nat(3),
  cleared: fc.boolean(),
  slots: fc.dictionary(fc.constantFrom('0', '1'), fc.nat(3), { maxKeys: 2 }),
})
const payload = fc.record({
  /** Mostly the child or the sibling of the one before. */
  blocksBack: fc.constantFrom(0, 0, 1, 2),
  startsAfterLast: fc.boolean(),
  accounts: fc.dictionary(index.map(String), fc.option(change), { maxKeys: 3 }),
  reads: indexes(0),
  tasks: fc.array(indexes(1), { maxLength: 2 }),
  fails: fc.constantFrom(false, false, false, 'while executing', 'at the root'),
})
const limits = fc.constantFrom({ accounts: 2, slots: 3, codeBytes: 3 }, { accounts: 9, slots: 99, codeBytes: 99 })

/** Runs a tree of payloads, with every start, read and turn in the order that the scheduler picks. */
async function interleave(scheduler, payloads, options) {
  const history = new History()
  const turn = (label) => scheduler.schedule(Promise.resolve(), label)
  const running = []
  const host = {
    yield: () => turn('task'),
    spawn: (task) => void running.push(task()),
    emit: (event) => history.append({ type: 'event', node: 'v0', atMs: 0, event }),
    log: (_level, message, fields) => wrongReads.push({ message, fields }),
  }
  const lender = createLender({ host, ...options })
  const states = [plainState().after(changesOf({ 0: { code: 2, slots: { 0: 7, 1: 8 } }, 1: { nonce: 1 } }))]
  const wrongReads = []
  let last = Promise.resolve()

  for (const { blocksBack, startsAfterLast, accounts, reads, tasks, fails } of payloads) {
    const [id, parentId] = [states.length, Math.max(0, states.length - 1 - blocksBack)]
    const [parent, changes] = [states[parentId], changesOf(accounts)]
    states.push(parent.after(changes))
    const read = (view, at) => isDeepStrictEqual(readOut(view, at), readOut(parent, at)) || wrongReads.push({ id, at })
    const taskOf =
      ([...left]) =>
      (throughCache) => {
        read(throughCache(parent), left.shift())
        return left.length > 0
      }
    async function run(lease) {
      const view = lease.wrapView(parent)
      for (const at of reads) await turn(`read of ${id}`).then(() => read(view, at))
      if (fails === 'while executing') throw fails
      lease.advance(changes)
      await turn(`root of ${id}`)
      if (fails) throw fails
    }
    const block = { number: id, hash: toWord(id), parentHash: toWord(parentId), tasks: tasks.map(taskOf) }
    last = (startsAfterLast ? last : Promise.resolve())
      .then(() => turn(`start of ${id}`))
      .then(() => lender.lend(block, run))
      .catch((thrown) => void (thrown === fails || wrongReads.push({ id, thrown })))
    running.push(last)
  }
  while (running.length > 0) await scheduler.waitFor(Promise.all(running.splice(0)))

  const count = (type) => history.all('event').filter(({ event }) => event.type === type).length
  expect(count('cache-released')).toBe(payloads.length)
  expect(lender.usage().filter(({ size, limit }) => size > limit)).toEqual([])
  return { wrongReads, guard: await runCheck(cacheGuard, history) }
}

const property = (rules, holds) =>
  fc.asyncProperty(
    fc.scheduler(),
    fc.array(payload, { minLength: 2, maxLength: 7 }),
    limits,
    async (scheduler, payloads, limits) => holds(await interleave(scheduler, payloads, { rules, limits })),
  )

it('leases are exclusive, and every read is right, under any interleaving', async () => {
  let contended = 0
  const honest = property({}, ({ wrongReads, guard }) => {
    expect(guard).toMatchObject({ verdict: 'pass', violations: [] })
    expect(wrongReads).toEqual([])
    contended += guard.figures[0].value
  })
  await fc.assert(honest, { numRuns: 300 })
  expect(contended).toBeGreaterThan(50)
})

describe('the property fails', () => {
  async function refute(rules, holds) {
    const { counterexample, errorInstance } = await fc.check(property(rules, holds), {
      numRuns: 20_000,
      endOnFailure: true,
    })
    expect(counterexample).not.toBeNull()
    expect(errorInstance.message).toBe('Property failed by returning false')
  }
  const readsRight = ({ wrongReads }) => wrongReads.length === 0

  it.each([
    ['at once', () => false],
    ['when the payload ends', ({ isPayloadRunning }) => isPayloadRunning],
  ])('with a guard that is dropped %s, in exclusiveness and in the values', async (_, isStillHeld) => {
    await refute(
      { isStillHeld },
      ({ guard }) => !guard.violations.some(({ message }) => / lent .* while /.test(message)),
    )
    await refute({ isStillHeld }, readsRight)
  })

  it('with a cache that keeps its label after a failure', async () => {
    await refute({ labelAfter: ({ labelBefore, payload, isValid }) => (isValid ? payload : labelBefore) }, readsRight)
  })
})
