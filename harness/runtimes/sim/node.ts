import type { Monitored } from '../../../base/monitoring.ts'
import type { Client } from '../../../nodes/client/client.ts'
import type { Host } from '../../../nodes/client/host/host.ts'
import { requestBody, resultOf } from '../json-rpc.ts'
import { notSent, OUTSIDE_CALL, unreachable } from '../no-answer.ts'
import { serverOf } from '../rpc-routes.ts'
import type { Machine } from './machine.ts'
import type { Scheduler } from './scheduler.ts'

const RPC_TRANSIT_US = 20
/** How long a start, a stop or a call is waited for. */
const PATIENCE_US = 30_000_000

export interface SimProgram extends Client {
  monitor?: Monitored
  handleAtBeacon?: Client['rpc']['handle']
}

/** The client on a simulated machine, as the harness sees it from outside. */
export class SimNode {
  readonly machine: Machine
  readonly #scheduler: Scheduler
  readonly #startClient: (host: Host) => Promise<SimProgram>
  /** What is waiting for the process, each by the function that gives up on it. */
  readonly #waiting = new Set<(reason: string) => void>()
  #client?: SimProgram

  constructor(machine: Machine, scheduler: Scheduler, startClient: (host: Host) => Promise<SimProgram>) {
    this.machine = machine
    this.#scheduler = scheduler
    this.#startClient = startClient
  }

  /** A node that is still starting when patience ends, as on a failing disk, is left to go on. */
  async start(): Promise<void> {
    const host = this.machine.boot()
    const process = this.machine.process
    await this.#inProcess('start', async () => {
      const client = await this.#startClient(host)
      if (this.machine.process === process) this.#client = client
    }).catch(() => undefined)
  }

  /** A node that does not stop in time is killed. */
  async stop(): Promise<void> {
    const client = this.#client
    this.#client = undefined
    const stopped = this.#inProcess('stop', async () => client?.stop())
    this.halt(await stopped.then(() => 'exit' as const).catch(() => 'crash' as const))
  }

  halt(how: 'crash' | 'exit'): void {
    this.machine.halt(how)
    this.#client = undefined
    for (const giveUp of [...this.#waiting]) giveUp('it went down')
  }

  async rpc(method: string, params: readonly unknown[]): Promise<unknown> {
    const client = this.#running(method)
    const handle = (serverOf(method) === 'beacon' && client.handleAtBeacon) || client.rpc.handle
    return resultOf((await this.#inProcess(method, () => handle(requestBody(method, params)))) ?? '')
  }

  /** For a program outside the simulation, which gets what a node's HTTP port serves. */
  async handle(body: string): Promise<string | undefined> {
    const { rpc } = this.#running(OUTSIDE_CALL)
    const session = rpc.open({ namespaces: rpc.namespaces.filter((name) => serverOf(`${name}_`) === 'http') })
    return this.#inProcess(OUTSIDE_CALL, () => session.handle(body).finally(session.close))
  }

  async monitoring<T>(read: (monitor: Monitored) => T | Promise<T>): Promise<T> {
    const { monitor } = this.#running(OUTSIDE_CALL)
    if (!monitor) throw unreachable(this.machine.name, OUTSIDE_CALL, 'it has no metrics')
    return this.#inProcess(OUTSIDE_CALL, async () => read(monitor))
  }

  #running(label: string): SimProgram {
    if (!this.#client) throw notSent(this.machine.name, label, 'it is not running')
    return this.#client
  }

  /** Rejects only when no answer comes: an error in `work` ends the process, as it would a real one. */
  #inProcess<T>(label: string, work: () => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const giveUp = (reason: string) => {
        stopWaiting()
        reject(unreachable(this.machine.name, label, reason))
      }
      const cancelTimeout = this.#scheduler.after(PATIENCE_US, 'timeout', () => giveUp('it timed out'))
      const stopWaiting = () => {
        cancelTimeout()
        this.#waiting.delete(giveUp)
      }
      this.#waiting.add(giveUp)
      if (!this.machine.process) giveUp('it is not running')
      this.machine.process?.after(RPC_TRANSIT_US, label, async () => {
        const result = await work()
        stopWaiting()
        resolve(result)
      })
    })
  }
}
