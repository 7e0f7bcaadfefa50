import type { BeaconBlockFacts } from '../../base/beacon.ts'
import { CannotJudgeError } from '../../base/errors.ts'
import type { Devnet } from '../runner/devnet.ts'
import { type Attempt, BranchMaker } from './branch.ts'
import { byClock, currentSlot } from './calls.ts'
import { carry } from './carry.ts'
import { ableNodes } from './obstacle.ts'
import { Setback } from './setback.ts'
import { type NodeView, survey } from './survey.ts'

interface Level {
  maker: BranchMaker
  head: BeaconBlockFacts
  /** No branch can begin below this block. */
  justifiedNumber: number
}

/** Brings the held nodes to one head. If they differ, it is a new block on the branch that a heal would let win. */
export async function level(attempt: Attempt): Promise<Level> {
  const { net } = attempt
  const views = await survey(net, byClock(net, ableNodes(net)))
  const [first] = views
  if (!first) throw new CannotJudgeError('a reorg needs a running node whose disk works, and there is none')

  if (views.every(({ head, isHeadViable }) => isHeadViable && head.root === first.head.root)) {
    const furthest = views.reduce((a, b) => (b.justified.epoch > a.justified.epoch ? b : a))
    const maker = new BranchMaker(attempt, furthest.validators)
    const justifiedNumber = Math.max(...views.map(({ justified }) => justified.number))
    return { maker, head: await maker.describe(first.head.root), justifiedNumber }
  }

  const { tips, node, validators, justified } = await gather(net, first, views)
  const [best = first.head] = tips
  const maker = new BranchMaker(attempt, validators)
  await maker.spread(best, node)
  return { maker, head: await maker.grow(await maker.describe(best.root)), justifiedNumber: justified.number }
}

/** Shows one node the branches of the others, and returns what it makes of them. */
async function gather(net: Devnet, judge: NodeView, views: NodeView[]): Promise<NodeView> {
  const slot = await currentSlot(net)
  for (const { node, tips, justified } of views) {
    // A block from a fast clock would have to be waited for, so it is left out unless it may bind its node.
    const due = tips.filter((tip) => tip.slot <= slot || justified.epoch > judge.justified.epoch)
    for (const tip of due) await carry(net, tip, { from: node, to: judge.node })
  }
  const [view] = await survey(net, [judge.node])
  if (!view) throw new Setback(`${judge.node} went down`)
  return view
}
