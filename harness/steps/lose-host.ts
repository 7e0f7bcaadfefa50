import { z } from 'zod'
import { CannotJudgeError, InputError } from '../../base/errors.ts'
import { defineStep } from './step.ts'

export const loseHostStep = defineStep({
  name: 'loseHost',
  summary:
    "Loses the machine that a node is on: all its nodes die at once, and their peers hear nothing of it. It is back when one of them is restarted. The machine's other work is left alone.",
  examples: ['loseHost: v1', 'loseHost: { of: v1, forGood: true }'],
  needs: 'hosts',
  schema: ({ node }) =>
    z.union([
      node.transform((of) => ({ of, forGood: false })),
      z.strictObject({
        of: node.describe('The node.'),
        forGood: z
          .boolean()
          .default(false)
          .describe('With `true` their data is lost too, and they restart on the other machines.'),
      }),
    ]),
  async run({ of, forGood }, { net }) {
    const { nodes, links, journal } = net
    const { hosts } = nodes
    if (!hosts) throw new CannotJudgeError('only the swarm runtime has hosts')
    const [named = of] = await net.resolve(of)
    const host = hosts.of(named)
    if (forGood && hosts.count() === 1)
      throw new InputError(`${host} is the last host, so its nodes have nowhere to go`)
    const lost = nodes.names(({ plan }) => hosts.of(plan.name) === host)
    const rule = `lost host of ${lost}`
    await links.add(rule, (from, to, fault) =>
      lost.includes(from) || lost.includes(to) ? { ...fault, cut: true } : fault,
    )
    const stopListening = journal.listen((entry) => {
      if (entry.type !== 'lifecycle' || entry.change !== 'started' || !lost.includes(entry.node)) return
      stopListening()
      net.background(() => links.remove(rule))
    })
    await Promise.all(lost.map((name) => nodes.crash(name)))
    if (!forGood) return
    await Promise.all(lost.map((name) => nodes.wipe(name)))
    hosts.abandon(host)
  },
  async undo({ net: { nodes } }) {
    const down = nodes.names(({ status }) => status === 'crashed' || status === 'wiped')
    await Promise.all(down.map((name) => nodes.restart(name)))
  },
})
