const TIME = /\b\d+(\.\d+)? ?(ms|s)\b/g
const RUN_FOLDER = /\.chainquake\/runs\/[^\s/]+/g

/** Without what differs from one machine to the next: times, new run folders, and where lines are wrapped. */
const steady = (text) => text.replace(TIME, '<time>').replace(RUN_FOLDER, '<run>').replace(/\s+/g, ' ').trim()

/**
 * The first stretch of the output that a page shows which the real one lacks, if any. A page may leave out the start
 * and the end, and anything for which it has `…`.
 */
export function missingFrom(output, shown) {
  let rest = ` ${steady(output)} `
  for (const stretch of ` ${steady(shown)} `.split('…')) {
    const at = rest.indexOf(stretch)
    if (at < 0) return stretch.trim()
    // The space on both sides of a `…` may be one and the same.
    rest = rest.slice(at + stretch.trimEnd().length)
  }
  return undefined
}
