import { beforeAll, expect, it } from 'vitest'
import { runCheck } from '../../../harness/checks/check.ts'
import { historyCheck } from '../../../harness/checks/history.ts'
import { History } from '../../../harness/history/history.ts'
import { startClient } from '../../../nodes/client/client.ts'
import { checkNamed, objections, simulate } from '../../simulate.ts'

const SCENARIO = {
  network: { validators: 1, followers: 1, blockTime: '250ms', nodes: { f0: { history: { state: 8, blocks: 12 } } } },
  steps: [{ load: { kind: 'erc20', tps: 2 } }, { wait: { blocks: 40 } }],
}
let recorded

beforeAll(async () => {
  const { result, history } = await simulate(SCENARIO)
  expect(objections(result)).toEqual([])
  recorded = JSON.stringify(history.entries)
})

const REFUSED = { refusal: { code: 4444, message: 'pruned' } }
const isRefused = (answer) => 'refusal' in answer
const replacing = (fits, outcome) => (reading) => {
  const at = reading.answers.findLastIndex(fits)
  const { gist: _, refusal: __, ...question } = reading.answers[at]
  reading.answers[at] = { ...question, ...outcome }
}
const served = (subject) => (answer) => answer.subject === subject && !isRefused(answer) && answer.number > 36

it.each([
  ['null for what is pruned', replacing(isRefused, { gist: null }), /answers with null/],
  ['another error for it', replacing(isRefused, { refusal: { code: -32000, message: 'gone' } }), /only 4444/],
  ['a pruned header', replacing(({ subject }) => subject === 'header', REFUSED), /headers stay/],
  ['state pruned within the window', replacing(served('balance'), REFUSED), /calls it pruned/],
  ['a body pruned within the window', replacing(served('block'), REFUSED), /calls it pruned/],
  ['a wrong balance', replacing(served('balance'), { gist: '1' }), /answers with 1, where it is/],
  ['a wrong slot', replacing(served('storage'), { gist: '123' }), /answers with 123, where it is/],
  [
    'a table that keeps growing',
    ({ records }) => Object.assign(records, { receipts: 41 }),
    /41 blocks in its table receipts/,
  ],
])('fails %s', async (_, change, words) => {
  const entries = JSON.parse(recorded)
  change(entries.findLast(({ type, node }) => type === 'past' && node === 'f0'))
  const { verdict, violations } = await runCheck(historyCheck, new History(entries), {})
  expect(verdict).toBe('fail')
  expect(violations[0].message).toMatch(words)
})

it('is no pass if a pruning node was never asked', async () => {
  const entries = JSON.parse(recorded).filter(({ type, node }) => type !== 'past' || node !== 'f0')
  expect(await runCheck(historyCheck, new History(entries), {})).toMatchObject({ verdict: 'inconclusive' })
})

it('is no pass if a node leaves a table out of its disk usage', async () => {
  const entries = JSON.parse(recorded)
  delete entries.findLast(({ type, node }) => type === 'past' && node === 'f0').records.receipts
  expect(await runCheck(historyCheck, new History(entries), {})).toMatchObject({
    verdict: 'inconclusive',
    reason: expect.stringMatching(/^f0 .* table receipts/),
  })
})

it('fails a client that is told to prune and does not', async () => {
  const { result } = await simulate(SCENARIO, {
    start: (host, config) => startClient(host, { ...config, retention: undefined }),
  })
  expect(checkNamed(result, 'history').violations[0].message).toMatch(/^f0.* still serves it/)
})

it('sees the pruned tables level off, while those of an archive grow', async () => {
  const sizes = async (blocks) => {
    const { history } = await simulate({ ...SCENARIO, steps: [{ load: { tps: 4 } }, { wait: { blocks } }] })
    return Object.fromEntries(history.all('past').map(({ node, records }) => [node, records]))
  }
  const [short, long] = [await sizes(40), await sizes(120)]
  for (const table of ['bodies', 'receipts', 'state-changes', 'state-versions']) {
    expect(long.f0[table], table).toBeLessThan(1.5 * short.f0[table])
    expect(long.v0[table], table).toBeGreaterThan(2 * short.v0[table])
  }
})
