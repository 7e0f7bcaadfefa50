import { describe, expect, it } from 'vitest'
import { agreement } from '../../../harness/checks/agreement.ts'
import { durability } from '../../../harness/checks/durability.ts'
import { finality } from '../../../harness/checks/finality.ts'
import { liveness } from '../../../harness/checks/liveness.ts'
import { payloadStatus } from '../../../harness/checks/payload-status.ts'
import { checkpoints, commit, id, judge, lifecycle, settle } from './pos-history.ts'

/** Each row is a name, the facts, and a verdict or the words of a violation. */
function table(check, rows) {
  describe(check.name, () =>
    it.each(rows)('%s', async (_name, facts, expected) => {
      const { verdict, violations } = await judge(check, facts)
      if (typeof expected === 'string') expect([verdict, violations]).toEqual([expected, []])
      else expect(violations[0]?.message).toMatch(expected)
    }),
  )
}

const reorg = (node, ancestor) => ({ type: 'reorg', node, ancestor: id(ancestor), depth: 1 })
const event = (node, type, name) => ({ type: 'event', node, event: { type, ...id(name) } })
const cut = (from, to) => ({ type: 'link', from, to, fault: { cut: true } })
const end = { type: 'step', phase: 'ended' }
const a3 = checkpoints('v0', 'a3', 'a4')
const others = ['v1', 'v2', 'v3']
const othersDown = others.map((node) => lifecycle(node, 'crashed'))

table(finality, [
  ['passes a finalized block that moves up', [checkpoints('v0', 'a1', 'a3'), a3, reorg('v0', 'a3')], 'pass'],
  ['fails one that moves back', [a3, checkpoints('v0', 'a2', 'a4')], /back from block 3 .* to block 2/],
  ['fails one that is forgotten', [a3, lifecycle('v0', 'started'), checkpoints('v0', null, 'a4')], /to none/],
  ['lets a wiped node forget', [a3, lifecycle('v0', 'wiped'), checkpoints('v0', 'a1', 'a2')], 'pass'],
  ['fails a move to another branch', [a3, checkpoints('v0', 'b4', 'b5')], /does not descend from its finalized/],
  ['fails a reorg below it', [a3, reorg('v0', 'a2')], /left finalized block 3/],
  ['fails one that its beacon node has not finalized', [{ ...a3, beaconFinalized: 2 }], /only block 2/],
  ['fails one without a safe block', [checkpoints('v0', 'a3', 'a4', null)], /no block safe/],
  ['fails a head beside it', [checkpoints('v0', 'a3', 'b5')], /its head, block 5/],
  ['fails a safe block below it', [checkpoints('v0', 'a3', 'a5', 'a2')], /calls block 2 .* safe/],
  ['fails a stall after the faults', [othersDown, a3, settle('rejoined'), 60, end], /finalized nothing above block 3/],
  ['passes a resumption', [othersDown, a3, settle('rejoined'), 1, checkpoints('v0', 'a4', 'a5'), 60, end], 'pass'],
  ['is skipped where nothing is finalized', [checkpoints('v0', null, 'a1')], 'skipped'],
])

const split = [commit('v0', 'a4'), commit('v1', 'b4')]
const conflict = [...split, a3, checkpoints('v1', 'b3', 'b4')]
table(agreement, [
  ['passes competing branches', [split, checkpoints('v0', 'a2', 'a4'), checkpoints('v1', 'a1', 'b4')], 'pass'],
  ['fails two finalized branches', conflict, /v1 finalized block 3 .* which v0 had finalized/],
  ['fails them after one wipe in four', [lifecycle('v2', 'wiped'), conflict], /v1 finalized/],
  ['cannot judge them after two', [lifecycle('v2', 'wiped'), lifecycle('v3', 'wiped'), conflict], 'inconclusive'],
  ['fails branches that outlast the faults', [split, settle('began'), 30, settle('gave-up')], /on another branch/],
  ['leaves a lag to liveness', [commit('v0', 'a4'), commit('v1', 'a3'), settle('began'), settle('gave-up')], 'pass'],
])

const seat = (action) => ({ type: 'membership', node: 'v0', action })
const late = [30, commit('v0', 'a1')]
table(liveness, [
  ['passes a lone validator that goes on', [othersDown, 1, commit('v0', 'a1')], 'pass'],
  ['fails one that stalls', [othersDown, late], /v0 stayed at block 0 for 30s while a validator/],
  [
    'fails one that stalls behind a partition',
    [others.flatMap((node) => [cut('v0', node), cut(node, 'v0')]), late],
    /v0/,
  ],
  ['owes nothing once the only validator is leaving', [othersDown, 1, seat('remove'), late], 'pass'],
  ['fails a stall of one that has joined', [othersDown, seat('add'), seat('seated'), late], /v0 stayed/],
  ['owes nothing while slots are held', [1, { type: 'slots', phase: 'held' }, late], 'pass'],
  ['owes nothing within reach of a one-way link', [1, cut('v1', 'v2'), late], 'pass'],
])

table(durability, [
  [
    'fails a head that is set back',
    [event('v0', 'head', 'a4'), event('v0', 'recovered', 'a3')],
    /restarted at block 3/,
  ],
  [
    'fails a reorg that is undone',
    [event('v0', 'head', 'a3'), event('v0', 'head', 'b4'), event('v0', 'recovered', 'a3')],
    /reported block 4/,
  ],
  [
    'passes a reorg that it had no time to tell of',
    [event('v0', 'head', 'a4'), event('v0', 'head-chosen', 'b3'), event('v0', 'recovered', 'b3')],
    'pass',
  ],
  [
    'passes a shorter winner',
    [event('v0', 'head', 'a5'), event('v0', 'head', 'b3'), commit('v0', 'b4'), event('v0', 'recovered', 'b3')],
    'pass',
  ],
])

const payload = (flaw, status, latest) => ({
  type: 'payload',
  node: 'v0',
  ...id('a3'),
  parentHash: id('a2').hash,
  flaw,
  answer: { status, latestValidHash: latest && id(latest).hash, validationError: 'why' },
})
table(payloadStatus, [
  ['passes right answers', [payload(undefined, 'VALID', 'a3'), payload('gasUsed', 'INVALID', 'a2')], 'pass'],
  ['fails a corrupted payload called valid', [payload('gasUsed', 'VALID', 'a3')], /though its gasUsed was corrupted/],
  ['fails a valid one called invalid', [payload(undefined, 'INVALID', 'a2')], /invalid: why/],
  ['fails a wrong latest valid hash', [payload('gasUsed', 'INVALID', 'a1')], /latest valid hash/],
  [
    'fails an invalid block that is served',
    [{ type: 'invalid-block-shown', node: 'v0', hash: id('a3').hash }],
    /serves/,
  ],
  ['fails an error', [{ type: 'payload-error', node: 'v0', hash: id('a3').hash, reason: 'why' }], /with an error: why/],
  ['does not count a payload that was put off', [payload('gasUsed', 'SYNCING', null)], 'skipped'],
])
