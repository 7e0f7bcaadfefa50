import type { Socket } from 'node:net'

/** Each gets what the other receives, until either closes. */
export function splice(a: Socket, b: Socket): void {
  for (const [from, to] of [
    [a, b],
    [b, a],
  ] as const) {
    from.on('error', () => undefined).on('close', () => to.destroySoon())
    if (from.destroyed) to.destroy()
    else from.pipe(to)
  }
}
