import type { Conduct } from '../../nodes/byzantine/conduct.ts'
import type { RpcFault } from '../../nodes/lab/rpc-fault.ts'
import { ignoreUnreachable } from './errors.ts'
import type { Journal } from './journal.ts'
import type { NetworkAccess } from './network-access.ts'

/**
 * How each node has been told to misbehave: as a validator, or in its RPC. A node forgets that when it ends, so it is
 * told again.
 */
export class Conducts {
  readonly #net: NetworkAccess
  readonly #byNode = new Map<string, Conduct>()
  readonly #rpcFaults = new Map<string, RpcFault | null>()

  constructor(net: NetworkAccess, journal: Journal) {
    this.#net = net
    journal.listen((entry) => {
      const isBack = entry.type === 'ready' || (entry.type === 'lifecycle' && entry.change === 'resumed')
      if (isBack && this.#byNode.has(entry.node)) net.background(() => this.#tell(entry.node))
      if (isBack && this.#rpcFaults.has(entry.node)) net.background(() => this.#tellRpcFault(entry.node))
    })
  }

  add(node: string, conduct: Conduct): Promise<void> {
    return this.#set(node, { ...this.#byNode.get(node), ...conduct })
  }

  /** Makes these nodes honest again, or all. */
  async end(nodes: readonly string[] = [...this.#byNode.keys()]): Promise<void> {
    for (const node of nodes) if (Object.keys(this.#byNode.get(node) ?? {}).length > 0) await this.#set(node, {})
  }

  async setRpcFault(node: string, fault: RpcFault | null): Promise<void> {
    if (!fault && !this.#rpcFaults.get(node)) return
    this.#rpcFaults.set(node, fault)
    this.#net.record({ type: 'rpc-fault', node, fault })
    await this.#tellRpcFault(node)
  }

  #set(node: string, conduct: Conduct): Promise<void> {
    this.#byNode.set(node, conduct)
    this.#net.record({ type: 'conduct', node, misdeeds: Object.keys(conduct) })
    return this.#tell(node)
  }

  async #tell(node: string): Promise<void> {
    await this.#net.rpc(node, 'test_setConduct', [this.#byNode.get(node)]).catch(ignoreUnreachable)
  }

  async #tellRpcFault(node: string): Promise<void> {
    await this.#net.rpc(node, 'test_setRpcFault', [this.#rpcFaults.get(node)]).catch(ignoreUnreachable)
  }
}
