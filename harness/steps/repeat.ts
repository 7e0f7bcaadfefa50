import { z } from 'zod'
import { isPlainMap } from '../../base/yaml/document.ts'
import { integer } from '../scenario/values.ts'
import { defineStep } from './step.ts'

const TIMES_MAX = 100_000
/** With every round and every inner `repeat` written out. */
const STEPS_MAX = 1_000_000_000
/** Steps can take no time at all, and then neither a timer nor Ctrl-C gets a turn between them. */
const UNBROKEN_STEPS_MAX = 10_000

const timesSchema = integer(1, TIMES_MAX)

export const repeatStep = defineStep({
  name: 'repeat',
  summary: 'Runs a list of steps several times.',
  examples: ['repeat: { times: 3, steps: [crash: proposer, wait: 2s, restart: down] }'],
  schema: () =>
    z
      .strictObject({
        times: timesSchema.describe('How often.'),
        steps: z
          .array(z.unknown())
          .min(1)
          .refine((steps) => !countSteps(steps, 'join'), 'a node can join only once, so join cannot be repeated')
          .describe('The steps.'),
      })
      .refine(({ times, steps }) => times * countSteps(steps) <= STEPS_MAX, {
        error: `this repeat comes to more than the limit of ${STEPS_MAX} steps`,
        when: ({ issues }) => issues.length === 0,
      }),
  children: ({ steps }) => [{ path: ['steps'], steps }],
  waitsMs: ({ times }, { innerMs }) => times * innerMs,
  async run({ times, steps: written }, { net, children: [steps = []], runSteps }) {
    const isSimulated = net.history.all('run')[0]?.runtime === 'sim'
    const stepsPerRound = countSteps(written)
    let unbrokenSteps = 0
    for (let time = 0; time < times && !net.closing.aborted; time++) {
      const beganMs = net.nowMs()
      await runSteps(steps)
      // A pause is an event of the fingerprint, so a simulation gets none while its time moves.
      unbrokenSteps = isSimulated && net.nowMs() > beganMs ? 0 : unbrokenSteps + stepsPerRound
      if (unbrokenSteps < UNBROKEN_STEPS_MAX) continue
      unbrokenSteps = 0
      await net.sleep(0, net.closing)
    }
  },
})

/** How many steps these come to, or how many of one name. They are not read yet, so they may be anything. */
function countSteps(written: unknown, named?: string): number {
  if (Array.isArray(written)) return written.reduce<number>((sum, step) => sum + countSteps(step, named), 0)
  const repeat = valueAt(written, 'repeat')
  const inner = repeat === undefined ? valueAt(written, 'parallel') : valueAt(repeat, 'steps')
  const times = repeat === undefined ? 1 : (timesSchema.safeParse(valueAt(repeat, 'times')).data ?? 1)
  const own = named === undefined || valueAt(written, named) !== undefined ? 1 : 0
  return inner === undefined ? own : own + times * countSteps(inner, named)
}

/** In any letter case. */
function valueAt(map: unknown, key: string): unknown {
  return isPlainMap(map) ? Object.entries(map).find(([name]) => name.toLowerCase() === key)?.[1] : undefined
}
