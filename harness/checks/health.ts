import type { Conditions } from '../history/conditions.ts'

/** The running nodes with no fault that consensus would notice, and the pairs whose links have none. */
export function healthOf(conditions: Conditions, { delayMsMax, skewMsMax }: { delayMsMax: number; skewMsMax: number }) {
  const healthy = [...conditions.nodes]
    .filter(([name, { skewMs, disk, limits }]) => {
      const diskWorks = disk?.kind !== 'failing' && !(disk?.kind === 'slow' && disk.delayMs > delayMsMax)
      const isLimited = limits.cpus !== undefined || limits.memoryBytes !== undefined
      return (
        conditions.isRunning(name) &&
        !conditions.isByzantine(name) &&
        diskWorks &&
        !isLimited &&
        Math.abs(skewMs) <= skewMsMax
      )
    })
    .map(([name]) => name)
  const carries = (from: string, to: string) => {
    const { cut, latency, bytesPerSecond, drop = {} } = conditions.link(from, to)
    const losesMessages = Object.entries(drop).some(([kind, chance]) => kind !== 'transactions' && chance > 0)
    return !cut && !bytesPerSecond && !losesMessages && (!latency || latency.delayMs + latency.jitterMs <= delayMsMax)
  }
  return {
    healthy,
    linked: (a: string, b: string) => a === b || (!conditions.areApart(a, b) && carries(a, b) && carries(b, a)),
  }
}
