import { BATCH_BLOCKS } from './download.ts'
import type { Source } from './source.ts'

/**
 * Whom to start downloading from. Normally that is one peer at a time. Suspects are all asked at once, when nobody
 * else has the blocks, and they never hold up another peer.
 */
export function chooseSources(idle: Source[], busy: Source[], height: number): Source[] {
  const paceMs = Math.min(...busy.filter((source) => !source.suspect).map((source) => source.session.timeoutMs))
  // Beyond one batch a greater claim is no advantage, so that a liar cannot keep the first place by it.
  const offer = (source: Source) => Math.min(source.claim, height + BATCH_BLOCKS)
  const [best] = idle
    .filter((source) => !source.suspect)
    .sort((a, b) => a.session.timeoutMs - b.session.timeoutMs || offer(b) - offer(a) || a.turn - b.turn)
  if (!best) return paceMs === Number.POSITIVE_INFINITY ? idle : []
  // A much faster peer need not wait for a slow one.
  return 2 * best.session.timeoutMs <= paceMs ? [best] : []
}
