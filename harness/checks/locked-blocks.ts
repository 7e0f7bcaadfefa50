import { type Hex, shortHex } from '../../base/hex.ts'
import type { Violation } from '../../reports/report.ts'
import { byzantineValidators, originalName } from '../history/byzantine.ts'
import type { History } from '../history/history.ts'
import { faultsTolerated, quorumOf } from '../verify/qbft-schedule.ts'

interface Proposed {
  hash: Hex
  /** Who has sent a commit for it in its round. */
  committers: Set<Hex>
  round: number
}

/**
 * Once a quorum has sent commits for a block, any node may have it for good, so no later round may prepare another.
 * Where one does, only luck with the messages has kept the chain from forking.
 */
export function* abandonedLocks(history: History, validatorsAfter: Map<Hex, Hex[]>): Generator<Violation> {
  const sizes = new Map(
    history.all('block').map(({ block }) => [Number(block.number) + 1, validatorsAfter.get(block.hash)?.length]),
  )
  /** By height: who has voted there, and who of those was wiped afterwards. */
  const voters = new Map<number, Set<string>>()
  const forgetful = new Map<number, string[]>()
  const byDigest = new Map<Hex, Proposed>()
  const locks = new Map<number, Proposed>()

  for (const entry of history.entries) {
    if (entry.type === 'lifecycle' && entry.change === 'wiped')
      for (const [height, names] of voters)
        if (names.has(entry.node))
          forgetful.set(height, [...(forgetful.get(height) ?? []), originalName(history, entry.node)])
    if (entry.type !== 'event') continue
    const { node, event, atMs } = entry
    if (event.type !== 'vote' || !event.digest) continue
    const { kind, author, height, round, digest, hash } = event
    const size = sizes.get(height)
    if (!size) continue
    voters.set(height, (voters.get(height) ?? new Set<string>()).add(node))
    if (hash && !byDigest.has(digest)) byDigest.set(digest, { hash, round, committers: new Set() })
    const proposed = byDigest.get(digest)
    if (!proposed) continue
    if (kind === 'commit' && proposed.committers.add(author).size === quorumOf(size) && !locks.has(height))
      locks.set(height, proposed)

    const lock = locks.get(height)
    if (kind !== 'prepare' || !lock || round <= lock.round || proposed.hash === lock.hash) continue
    const faulty = new Set([...(forgetful.get(height) ?? []), ...byzantineValidators(history, atMs)])
    if (faulty.size > faultsTolerated(size)) continue
    const message = `${node} prepared ${shortHex(proposed.hash)} as block ${height} in round ${round}, though a quorum had sent commits for ${shortHex(lock.hash)} in round ${lock.round}`
    yield { message, node, block: height, atMs }
  }
}
