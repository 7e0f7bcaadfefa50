import type { Backend, LinkProxy } from '../live/backend.ts'
import type { PortPool } from '../live/ports.ts'
import type { DataStore } from '../runtime.ts'
import type { Stage } from './container.ts'
import type { Seat } from './place.ts'

/** What lies under a run's containers: one engine, or the hosts of a swarm. */
interface Ground extends Pick<Backend, 'hosts'> {
  /** Makes the network, with the link proxy on it. */
  open(): Promise<LinkProxy>
  /** Reports the stage as lost unless all that `open` made still answers. */
  confirm(): Promise<void>
  /** The id of an image that every engine has. */
  findImage(name: string): Promise<string>
  /** The order of the calls decides where. The programs of one node sit together. */
  seat(node: string): Promise<Seat>
  /** All of the run, however far `open` got. */
  remove(discard?: DataStore): Promise<void>
}

/** `stage` is that of the engine which the harness talks to. */
export type CreateGround = (stage: Stage, run: { id: string; pool: PortPool; store?: DataStore }) => Ground
