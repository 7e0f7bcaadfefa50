import { type BeaconConfig, slotAt, slotStartMs } from '../../base/beacon.ts'
import { CannotJudgeError, InputError, messageOf } from '../../base/errors.ts'
import type { Devnet } from '../runner/devnet.ts'
import { isFailedCall, NodeUnreachableError } from '../runner/errors.ts'

/** A clock can be set while it is being waited for. */
const LOOK_AGAIN_MS = 1000

export function beaconOf({ plan }: Devnet): BeaconConfig {
  if (!plan.beacon) throw new InputError('this step needs consensus: pos')
  return plan.beacon
}

/** A node's answer, or why it gave none. */
type Reply<Result> = { result: Result; failure?: undefined } | { result?: undefined; failure: string }

/** Does not wait for a node that is paused or stopped in the meantime. */
export async function ask<Result>(net: Devnet, node: string, method: string, params: unknown[] = []) {
  let stopListening = () => {}
  const gone = new Promise<never>((_, reject) => {
    stopListening = net.journal.listen((entry) => {
      if (entry.type === 'lifecycle' && entry.node === node) reject(new NodeUnreachableError(`it was ${entry.change}`))
    })
  })
  return Promise.race([net.rpc<Result>(node, method, params), gone])
    .finally(stopListening)
    .then(
      (result): Reply<Result> => ({ result }),
      (error): Reply<Result> => {
        if (!isFailedCall(error)) throw error
        return { failure: `${node}, asked for ${method}: ${messageOf(error)}` }
      },
    )
}

/** The answer of the first of these nodes that gives one. */
export async function askAny<Result>(net: Devnet, nodes: readonly string[], method: string): Promise<Result> {
  const details = []
  for (const node of nodes) {
    const reply = await ask<Result>(net, node, method)
    if (reply.failure === undefined) return reply.result
    details.push(reply.failure)
  }
  throw new CannotJudgeError('this step needs a running node, and there is none', { details })
}

/** Those whose clock is least ahead come first, and those that are behind last, as they can hold nobody up. */
export function byClock(net: Devnet, nodes: readonly string[]): string[] {
  const skewOf = (node: string) => net.nodes.get(node).skewMs
  const isBehind = (node: string) => Number(skewOf(node) < 0)
  return nodes.toSorted((a, b) => isBehind(a) - isBehind(b) || Math.abs(skewOf(a)) - Math.abs(skewOf(b)))
}

/** The time of the network, which is that of the running node with the best clock. */
export function networkTimeMs(net: Devnet): Promise<number> {
  return askAny(net, byClock(net, net.running()), 'beacon_time')
}

export async function currentSlot(net: Devnet): Promise<number> {
  return slotAt(beaconOf(net), await networkTimeMs(net))
}

/** Ends early when the signal aborts. */
export async function awaitSlot(net: Devnet, slot: number, signal: AbortSignal): Promise<void> {
  while (!signal.aborted) {
    const leftMs = slotStartMs(beaconOf(net), slot) - (await networkTimeMs(net))
    if (leftMs <= 0) return
    await net.sleep(Math.min(leftMs, LOOK_AGAIN_MS), signal)
  }
}
