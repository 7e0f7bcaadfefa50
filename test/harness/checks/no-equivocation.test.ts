import { expect, it } from 'vitest'
import { runCheck } from '../../../harness/checks/check.ts'
import { noEquivocation } from '../../../harness/checks/no-equivocation.ts'
import { History } from '../../../harness/history/history.ts'

const [A, B] = ['aa', 'bb'].map((byte) => `0x${byte.repeat(32)}`)
const vote = (kind, round, digest = undefined, preparedRound = undefined) => ({
  type: 'event',
  node: 'v0',
  atMs: 0,
  event: { type: 'vote', height: 1, kind, round, digest, preparedRound },
})
const wipe = { type: 'lifecycle', node: 'v0', atMs: 0, change: 'wiped' }

it.each([
  ['two prepares in a round', 'fail', [vote('prepare', 0, A), vote('prepare', 0, B)]],
  ['a commit of another block than was prepared', 'fail', [vote('prepare', 0, A), vote('commit', 0, B)]],
  ['a round change that hides a commit', 'fail', [vote('commit', 1, A), vote('round-change', 3, A, 0)]],
  ['a commit in a round that was given up', 'fail', [vote('round-change', 2), vote('commit', 1, A)]],
  ['a round change that tells of its commit', 'pass', [vote('commit', 1, A), vote('round-change', 3, A, 1)]],
  ['other blocks in other rounds', 'pass', [vote('prepare', 0, A), vote('prepare', 1, B)]],
  ['the same vote again', 'pass', [vote('commit', 0, A), vote('commit', 0, A)]],
  ['another vote after a wipe', 'pass', [vote('prepare', 0, A), wipe, vote('prepare', 0, B)]],
])('%s: %s', async (_, verdict, entries) => {
  expect((await runCheck(noEquivocation, new History(entries))).verdict).toBe(verdict)
})
