import type { RootedPoint } from '../../base/beacon.ts'
import { formatDuration } from '../../base/duration.ts'
import { named } from '../checks/block-report.ts'
import type { Devnet } from '../runner/devnet.ts'
import { ExpectationError } from '../runner/errors.ts'
import { patienceMs, whileClosingIn } from '../runner/progress.ts'
import { ableNodes } from './obstacle.ts'
import { Setback } from './setback.ts'
import { survey } from './survey.ts'

/** The nodes that can take blocks now, for as long as nothing happens to them, and what the observer sees of them. */
export class Participants {
  readonly #net: Devnet
  readonly #nodes: string[]
  readonly #counts: { lifecycle: number; disk: number }

  constructor(net: Devnet) {
    this.#net = net
    this.#nodes = ableNodes(net)
    this.#counts = { lifecycle: net.history.all('lifecycle').length, disk: net.history.all('disk').length }
  }

  get undisturbed(): string[] {
    const { history } = this.#net
    const since = [
      ...history.all('lifecycle').slice(this.#counts.lifecycle),
      ...history.all('disk').slice(this.#counts.disk),
    ]
    return this.#nodes.filter((node) => !since.some((entry) => entry.node === node))
  }

  /** Waits until each client serves the block that its beacon node has told it of. */
  async awaitHead(head: RootedPoint): Promise<void> {
    const net = this.#net
    const beganMs = net.nowMs()
    const short = () =>
      this.undisturbed.filter((node) => head.number > 0 && net.observer.hashAt(node, head.number) !== head.hash)
    const missing = () => short().reduce((sum, node) => sum + Math.abs(head.number - net.heightOf(node)) + 1, 0)
    for (const node of short()) net.background(() => net.observer.look(node))
    if (await whileClosingIn(net, missing, () => patienceMs(net))) return
    throw new ExpectationError(
      `${short().join(', ')} did not make ${named(head)} the head within ${formatDuration(net.nowMs() - beganMs)}`,
      { details: await net.explainStall() },
    )
  }

  /** A hold runs out if the harness is held up for long, and then a node moves on by itself. */
  async confirmHead(head: RootedPoint): Promise<void> {
    const moved = (await survey(this.#net, this.undisturbed)).find((view) => view.head.root !== head.root)
    if (moved) throw new Setback(`${moved.node} left ${named(head)} before its time`)
  }

  /** Of the reorgs that the history has after the first `countBefore`. */
  expectOneReorg({ depth, countBefore }: { depth: number; countBefore: number }): void {
    const reorgs = this.#net.history.all('reorg').slice(countBefore)
    for (const node of this.undisturbed) {
      const depths = reorgs.filter((reorg) => reorg.node === node).map((reorg) => reorg.depth)
      if (depths.length === 1 && depths[0] === depth) continue
      const found = depths.length > 0 ? `it abandoned ${depths.join(', then ')}` : 'it abandoned none'
      throw new ExpectationError(`expected ${node} to abandon ${depth} blocks in one move, but ${found}`)
    }
  }
}
