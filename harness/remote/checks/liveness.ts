import { formatDuration } from '../../../base/duration.ts'
import { Heads } from '../heads.ts'
import type { RemoteCheck } from './remote-check.ts'

export const liveness: RemoteCheck = {
  name: 'liveness',
  summary: "Each endpoint's head moves on in time. One that is behind and catching up only lags.",
  unit: 'heads',
  start({ patienceMs, mayIdle, isHistoric }, findings) {
    const heads = new Heads()
    const reported = new Set<string>()
    const top = () => Math.max(...[...heads.all.values()].map(({ number }) => number))
    return {
      see(entry) {
        heads.see(entry)
        const head = entry.type === 'tip' && !isHistoric && heads.all.get(entry.node)
        if (!head || head.seenMs - head.sinceMs <= patienceMs || reported.has(`${entry.node} ${head.number}`)) return
        const { node, atMs } = entry
        reported.add(`${node} ${head.number}`)
        const stay = `${node} stayed at block ${head.number} for ${formatDuration(patienceMs)}`
        // The others may have got their block only this moment.
        const isStale = top() > head.number + (mayIdle ? 1 : 0)
        if (!isStale && mayIdle) return findings.inconclusive(`${stay}, but ${mayIdle}`)
        findings.violation(
          isStale ? `${stay}, while others reached block ${top()}` : `${stay}, and no endpoint has a later one`,
          { node, block: head.number + 1, atMs },
        )
      },
      end() {
        if (isHistoric) return findings.notApplicable('a range in the past was asked for')
        for (const [node, { number, hasMoved, silence }] of heads.all) {
          if (hasMoved || reported.has(`${node} ${number}`)) findings.examine()
          else if (!silence) findings.inconclusive(`the check ended before ${node} had had the time for a block`)
          if (!silence && top() - number > 1)
            findings.figure({ name: `blocks of lag at ${node}`, value: top() - number })
        }
      },
    }
  },
}
