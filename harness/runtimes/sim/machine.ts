import type { Hex } from '../../../base/hex.ts'
import type { Random } from '../../../base/random.ts'
import type { Host } from '../../../nodes/client/host/host.ts'
import type { ClusterListener } from '../runtime.ts'
import { SimDisk } from './disk.ts'
import type { SimNetwork } from './network.ts'
import { SimProcess } from './process.ts'
import type { Scheduler } from './scheduler.ts'

/** Real timers fire a little late, and background work takes a while. */
const TIMER_LATENESS_US_MAX = 1000
const YIELD_US = { min: 20, max: 2000 }

export interface World {
  scheduler: Scheduler
  network: SimNetwork
  random: Random
  /** The Unix time at which the run begins. */
  epochMs: number
  listener: ClusterListener
}

/** Where a node stands in the topology. */
interface Standing {
  isPeer?(name: string): boolean
  isTrusted?(id: Hex): boolean
}

/** The simulated machine of one node: a disk and a clock, and a `Host` for each life of its process. */
export class Machine {
  readonly name: string
  readonly disk: SimDisk
  skewMs = 0
  readonly #id: Hex
  readonly #world: World
  readonly #standing: Standing
  #process?: SimProcess
  #lives = 0

  constructor(name: string, id: Hex, world: World, standing: Standing = {}) {
    this.#standing = standing
    this.name = name
    this.#id = id
    this.#world = world
    this.disk = new SimDisk(world.random.fork(`${name} disk`))
    world.network.add(name, standing.isPeer)
  }

  get process(): SimProcess | undefined {
    return this.#process
  }

  boot(): Host {
    const { name } = this
    const { scheduler, network, listener, epochMs } = this.#world
    const random = this.#world.random.fork(`${name} life ${this.#lives++}`)
    const timing = random.fork('timing')
    const exit = (planned: boolean, reason: string) => {
      this.halt('crash')
      listener.exit(name, { planned, reason })
    }
    const process = new SimProcess(name, scheduler, (error) => {
      listener.log(name, 'error', error instanceof Error ? (error.stack ?? error.message) : String(error))
      exit(false, String(error))
    })
    this.#process = process

    return {
      clock: {
        wallMs: () => epochMs + Math.floor(scheduler.nowUs / 1000) + this.skewMs,
        monotonicMs: () => scheduler.nowUs / 1000,
        after: (delayMs, task) =>
          process.after(Math.max(0, delayMs) * 1000 + timing.integer(1, TIMER_LATENESS_US_MAX), 'timer', task),
      },
      random,
      disk: this.disk.mount(process, () => exit(true, 'it crashed at a disk write')),
      network: network.attach(this.#id, process, this.#standing.isTrusted),
      yield: () =>
        new Promise((resolve) => process.after(timing.integer(YIELD_US.min, YIELD_US.max), 'yield', resolve)),
      spawn: (task) => process.run(task),
      emit(event) {
        if (process.state === 'ended') return
        scheduler.trace(JSON.stringify(event))
        listener.event(name, event)
      },
      log(level, message, fields) {
        if (process.state !== 'ended') listener.log(name, level, message, fields)
      },
    }
  }

  halt(how: 'crash' | 'exit'): void {
    const process = this.#process
    if (!process) return
    this.#process = undefined
    process.end()
    if (how === 'crash') this.disk.crash()
    else this.disk.flush()
    this.#world.network.processChanged(process)
  }

  setPaused(paused: boolean): void {
    if (!this.#process) return
    if (paused) this.#process.pause()
    else this.#process.resume()
    this.#world.network.processChanged(this.#process)
  }
}
