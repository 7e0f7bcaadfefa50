import { formatDuration } from '../../../base/duration.ts'
import { type Hex, shortHex } from '../../../base/hex.ts'
import { named } from '../../checks/block-report.ts'
import type { BlockId, Entry } from '../../history/entries.ts'
import { REMEMBERED_BLOCKS } from '../follower.ts'
import { report } from './blocks.ts'
import type { RemoteCheck } from './remote-check.ts'

export interface Fork {
  number: number
  /** Two that differ. */
  claims: [node: string, hash: Hex][]
  /** When both had been seen. */
  sinceMs: number
}

/** What each endpoint holds now, as far as it has been read. */
export class Chains {
  readonly #byHeight = new Map<number, Map<string, { hash: Hex; atMs: number }>>()
  readonly #disputed = new Set<number>()
  readonly finalized = new Map<string, BlockId>()

  see(entry: Entry): void {
    if (
      entry.type === 'tip' &&
      entry.finalized &&
      entry.finalized.number >= (this.finalized.get(entry.node)?.number ?? 0)
    )
      this.finalized.set(entry.node, entry.finalized)
    if (entry.type === 'reorg')
      for (let depth = 1; depth <= entry.depth; depth++)
        this.#byHeight.get(entry.ancestor.number + depth)?.delete(entry.node)
    if (entry.type !== 'copy' && entry.type !== 'claim') return
    const { number, node, atMs } = entry
    const { hash } = entry.type === 'copy' ? entry.block : entry
    const claims = this.#byHeight.get(number) ?? new Map()
    if (claims.get(node)?.hash !== hash) this.#byHeight.set(number, claims.set(node, { hash, atMs }))
    if (this.#forkAt(number)) this.#disputed.add(number)
    if (!this.#disputed.has(number - REMEMBERED_BLOCKS)) this.#byHeight.delete(number - REMEMBERED_BLOCKS)
  }

  /** The lowest height at which they differ. An endpoint that only lags differs from none. */
  fork(among: (node: string) => boolean = () => true): Fork | undefined {
    for (const number of this.#disputed) if (!this.#forkAt(number)) this.#disputed.delete(number)
    return [...this.#disputed]
      .sort((a, b) => a - b)
      .map((number) => this.#forkAt(number, among))
      .find(Boolean)
  }

  #forkAt(number: number, among: (node: string) => boolean = () => true): Fork | undefined {
    const [first, ...others] = [...(this.#byHeight.get(number) ?? [])].filter(([node]) => among(node))
    const other = others.find(([, { hash }]) => hash !== first?.[1].hash)
    if (!first || !other) return undefined
    return {
      number,
      claims: [first, other].map(([node, { hash }]) => [node, hash]),
      sinceMs: Math.max(first[1].atMs, other[1].atMs),
    }
  }
}

export const agreement: RemoteCheck = {
  name: 'agreement',
  summary:
    'Each block is the child of the one before, and the endpoints hold the same blocks: at once under QBFT, and else once they are finalized or have had time.',
  unit: 'blocks',
  start({ consensus, patienceMs }, findings) {
    const chains = new Chains()
    const lookedAtMs = new Map<string, number>()
    let reportedHeight: number | undefined
    let reorgs = 0

    function judgeFork(atMs: number): void {
      const fork = chains.fork()
      if (!fork || fork.number === reportedHeight) return
      const nodes = fork.claims.map(([node]) => node)
      const isFinal =
        consensus === 'qbft' ||
        fork.number === 0 ||
        nodes.every((node) => (chains.finalized.get(node)?.number ?? 0) >= fork.number)
      // Each has been looked at again since, so neither block is merely what it held a while ago.
      const confirmedMs = Math.min(...nodes.map((node) => lookedAtMs.get(node) ?? 0)) - fork.sinceMs
      if (confirmedMs <= (isFinal ? 0 : patienceMs)) return
      reportedHeight = fork.number
      const claims = fork.claims.map(([node, hash]) => `${node} has ${shortHex(hash)}`).join(' and ')
      const span = isFinal ? 'each as final' : `and they still do after ${formatDuration(patienceMs)}`
      findings.violation(`the endpoints have forked: as block ${fork.number} ${claims}, ${span}`, {
        node: nodes[1],
        block: fork.number,
        atMs,
      })
    }

    return {
      see(entry) {
        chains.see(entry)
        if (entry.type === 'tip') {
          lookedAtMs.set(entry.node, entry.atMs)
          judgeFork(entry.atMs)
        }
        if (entry.type === 'reorg') {
          const { node, ancestor, atMs } = entry
          reorgs++
          if (consensus === 'qbft')
            findings.violation(`${node} has replaced block ${ancestor.number + 1}, which QBFT had made final`, {
              node,
              block: ancestor.number + 1,
              atMs,
            })
        }
        if (entry.type !== 'copy') return
        const { block, parent } = entry
        findings.examine()
        if (parent && parent.hash !== block.parentHash)
          report(findings, entry, [`names the parent ${block.parentHash}, but the block before it is ${parent.hash}`])
      },
      end() {
        const fork = chains.fork()
        if (fork && fork.number !== reportedHeight)
          findings.inconclusive(
            `the endpoints differed at block ${fork.number} when the check ended, too briefly to call it a fork`,
          )
        if (reorgs > 0) findings.figure({ name: 'reorgs', value: reorgs })
      },
    }
  },
}

export const finality: RemoteCheck = {
  name: 'finality',
  summary: "A block that a node has called finalized is in that node's chain, and stays there.",
  unit: 'checkpoints',
  start(_, findings) {
    const chains = new Chains()
    const reported = new Set<string>()
    findings.notApplicable('no endpoint names a finalized block')
    function violation(node: string, fault: string, block: number, atMs: number): void {
      if (!reported.has(`${node} ${block}`)) findings.violation(`${node} ${fault}`, { node, block, atMs })
      reported.add(`${node} ${block}`)
    }
    return {
      // A finalized block that is older than the last is no fault: one URL can stand for several nodes.
      see(entry) {
        const before = 'node' in entry ? chains.finalized.get(entry.node) : undefined
        chains.see(entry)
        if (entry.type === 'reorg' && before && entry.ancestor.number < before.number)
          violation(
            entry.node,
            `left finalized ${named(before)} in a reorg back to block ${entry.ancestor.number}`,
            before.number,
            entry.atMs,
          )
        if (entry.type !== 'tip' || !entry.finalized) return
        const { node, finalized, isFinalizedCanonical, atMs } = entry
        findings.examine()
        if (isFinalizedCanonical === false)
          violation(
            node,
            `calls ${named(finalized)} finalized, and has another block at that height`,
            finalized.number,
            atMs,
          )
        else if (before?.number === finalized.number && before.hash !== finalized.hash)
          violation(
            node,
            `has finalized ${named(finalized)} in place of ${shortHex(before.hash)}`,
            finalized.number,
            atMs,
          )
      },
    }
  },
}
